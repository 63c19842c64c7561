// The rules of root propagation, on a network as Python holds it. Bounds may be infinite.
#pragma once

#include <initializer_list>

#include "../portable.h"
#include "../rules.h"

namespace turbo {

// As in preprocess/propagate.py.
enum RootOutcome : i32 { kOutOfMemory = -1, kFailed, kStable, kOutOfTicks };

// constraints/linear/sums.py, clauses.py and extensional/element.py describe the columns.
struct Root {
  i64 *low, *high;
  const Constraint* constraints;
  const i64 *sum_starts, *sum_variables, *coefficients, *limits, *holds;
  const bool* equal;
  bool* entailed;  // Of each sum.
  const i64 *clause_starts, *literals, *heads;
  // Of the elements of constant arrays. Each array begins in `entries` at its start.
  const i64 *indices, *results, *array_starts, *entries;
  i64 variable_count, constraint_count, sum_count, clause_count, element_count;

  // Ternary constraints, sums, clauses and elements are numbered in that order.
  i32 count() const { return constraint_count + sum_count + clause_count + element_count; }

  template <class Visit>
  void each_variable(i64 index, Visit visit) const {
    if (index < constraint_count) {
      for (const i32 v : {constraints[index].x, constraints[index].y, constraints[index].z})
        visit(v);
    } else if ((index -= constraint_count) < sum_count) {
      visit(holds[index]);
      for (i64 at = sum_starts[index]; at < sum_starts[index + 1]; ++at) visit(sum_variables[at]);
    } else if ((index -= sum_count) >= clause_count) {
      visit(indices[index - clause_count]);
    } else {
      visit(heads[index] / 2);
      for (i64 at = clause_starts[index]; at < clause_starts[index + 1]; ++at)
        visit(literals[at] / 2);
    }
  }
};

// `Changed` hears of each variable that is narrowed.
template <class Changed>
class RootRules {
 public:
  RootRules(const Root& root, Changed changed) : root_(root), changed_(changed) {}

  // Returns false on a failure. An n-ary constraint takes more `ticks` than the one that all take.
  bool propagate(i64 index, i64& ticks) {
    if (index < root_.constraint_count) return ternary(root_.constraints[index]);
    const bool is_sum = (index -= root_.constraint_count) < root_.sum_count;
    if (!is_sum) index -= root_.sum_count;
    if (!is_sum && index >= root_.clause_count) return element(index - root_.clause_count);
    const i64* starts = is_sum ? root_.sum_starts : root_.clause_starts;
    ticks -= (starts[index + 1] - starts[index] - 1) / 2;
    return is_sum ? sum(index) : clause(index);
  }

  i64 low(i64 view) const { return view & 1 ? -root_.high[view / 2] : root_.low[view / 2]; }

  bool raise(i64 view, i64 bound) {
    return tighten(
        view / 2, view & 1 ? Interval<i64>{-kUnbounded, -bound} : Interval<i64>{bound, kUnbounded});
  }

  bool is_true(i64 literal) const { return low(literal) > -(literal & 1); }
  bool assign(i64 literal) { return raise(literal, 1 - (literal & 1)); }

 private:
  static constexpr i64 kUnbounded = kInfinity<i64>;

  // Of "sign * the terms <= limit": the limit less the terms' least values, but for the `open`
  // terms, which have none. An overflow counts as two of those.
  struct Side {
    i64 sign, slack, open;

    bool violated() const { return open == 0 && slack < 0; }
  };

  bool tighten(i64 v, Interval<i64> to) {
    i64 &low = root_.low[v], &high = root_.high[v];
    if (to.low <= low && to.high >= high) return true;
    low = greater(low, to.low);
    high = lesser(high, to.high);
    changed_(v);
    return low <= high;
  }

  bool ternary(const Constraint& c) {
    const i64 *low = root_.low, *high = root_.high;
    Domains<i64> d{{low[c.x], high[c.x]}, {low[c.y], high[c.y]}, {low[c.z], high[c.z]}};
    return narrow(c.op, d) && tighten(c.x, d.x) && tighten(c.y, d.y) && tighten(c.z, d.z);
  }

  template <class Visit>
  bool all_terms(i64 sum, i64 sign, Visit visit) const {
    for (i64 at = root_.sum_starts[sum]; at < root_.sum_starts[sum + 1]; ++at) {
      const i64 a = sign * root_.coefficients[at];
      if (!visit(greater(a, -a), 2 * root_.sum_variables[at] + (a < 0))) return false;
    }
    return true;
  }

  Side measure(i64 sum, i64 sign, i64 limit) const {
    Side side{sign, limit, 0};
    const bool exact = all_terms(sum, sign, [&](i64 a, i64 view) {
      return low(view) == -kUnbounded ? (++side.open, true)
                                      : add_product(side.slack, a, -low(view));
    });
    side.open += exact ? 0 : 2;
    return side;
  }

  bool enforce(i64 sum, Side side) {
    return side.open > 1 || all_terms(sum, side.sign, [&](i64 a, i64 view) {
             if (side.open != (low(view) == -kUnbounded)) return true;
             i64 most = a == 1 ? side.slack : side.slack / a - (side.slack % a < 0);
             if (!side.open && !add_product(most, 1, low(view))) return true;
             return raise(view ^ 1, -greater(most, -kUnbounded));
           });
  }

  bool sum(i64 index) {
    if (root_.entailed[index]) return true;
    const i64 holds = 2 * root_.holds[index], limit = root_.limits[index];
    const bool equal = root_.equal[index];
    const Side up = measure(index, 1, limit), down = measure(index, -1, -limit - !equal);
    const bool is_false = up.violated() || (equal && down.violated());
    const bool is_true = equal ? !(up.open | down.open | up.slack | down.slack) : down.violated();
    if (is_false || is_true) {
      root_.entailed[index] = true;
      return raise(holds + is_false, is_true);
    }
    if (low(holds) == 1)
      return enforce(index, up) && (!equal || enforce(index, measure(index, -1, -limit)));
    return equal || low(holds ^ 1) < 0 || enforce(index, down);
  }

  bool clause(i64 index) {
    const i64 head = root_.heads[index];
    i64 open = 0, last = 0;
    for (i64 at = root_.clause_starts[index]; at < root_.clause_starts[index + 1]; ++at) {
      const i64 literal = root_.literals[at];
      if (is_true(literal)) return assign(head);
      if (is_true(head ^ 1)) assign(literal ^ 1);
      if (!is_true(literal ^ 1)) ++open, last = literal;
    }
    if (open == 0) return assign(head ^ 1);
    return open > 1 || !is_true(head) || assign(last);
  }

  // It only looks up a fixed index.
  bool element(i64 index) {
    const i64 position = root_.low[root_.indices[index]];
    if (position != root_.high[root_.indices[index]]) return true;
    const i64 entry = root_.entries[root_.array_starts[index] + position - 1];
    return tighten(root_.results[index], {entry, entry});
  }

  const Root& root_;
  Changed changed_;
};

}  // namespace turbo
