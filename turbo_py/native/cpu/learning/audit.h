// The audit. It throws a Fault unless
// - an explanation leaves its operator no solution, by enumeration where the domains are small;
// - each derived inequality, explanation and learned clause holds in a known solution;
// - a second copy of the propagators refutes its denial. The copy then adds it to its own.
//
// The copy has no redundant propagators. It makes up for them by a short search, which must not
// find a solution.
#pragma once

#include "../state/propagation.h"

namespace turbo {

template <class T>
class Audit {
 public:
  using Literals = std::vector<Literal<T>>;

  explicit Audit(const Problem& problem)
      : problem_(problem), known_(problem.known_solution), network_(problem) {
    network_.set_patience(Propagation<T>::kEndless);
    network_.globals().rest_redundant();
    if (!fails()) network_.commit();
    broken_ = fails();
  }

  // Takes back all that was accepted and learned.
  void reset() {
    known_ = problem_.known_solution;
    if (broken_) return;
    network_.undo({});
    network_.forget_added();
  }

  // A clause that need not follow from the problem.
  void accept(const Literals& clause) {
    if (!holds_in_known(clause)) known_ = nullptr;
    if (!fails()) add(clause);
  }

  void accept(Span<const Precedence> precedences) {
    for (const auto [earlier, later, length] : precedences) {
      if (known_ && known_[earlier] + length > known_[later]) known_ = nullptr;
    }
    if (!fails()) network_.hold(precedences);
  }

  // Python checks how an inequality is derived. The copy keeps each.
  void accept(Inequality inequality) {
    const i64* known = problem_.known_solution;
    const i32 objective = problem_.strategy.objective;
    if (known && (objective < 0 || value_of(objective, known) >= inequality.cutoff)) {
      i64 total = 0;
      for (const ClampedTerm& term : inequality) total += term.value(value_of(term.view, known));
      require(total <= inequality.limit);
    }
    inequality.lasting = true;
    if (!fails()) network_.add(inequality);
  }

  // That the bounds cannot hold together.
  void check_nogood(Literals nogood) {
    for (Literal<T>& literal : nogood) literal = !literal;
    check(nogood);
  }

  void check(const Literals& clause) {
    require(holds_in_known(clause));
    if (fails()) return;
    const Mark root = network_.mark();
    for (const Literal<T>& literal : clause) assume(!literal);
    i64 nodes = kMaxNodes;
    require(fails() || (problem_.globals_size > 0 && !has_solution(0, nodes)));
    network_.undo(root);
    add(clause);
  }

  // That no values within the bounds satisfy the constraint. `root_low` gives the other bounds.
  template <class RootLow>
  void check_operator(const Constraint& c, const Literals& nogood, RootLow root_low) const {
    const auto range = [&](i32 variable) {
      Interval<i64> values{root_low(2 * variable), -root_low(2 * variable + 1)};
      for (const Literal<T>& literal : nogood) {
        if (literal.view == 2 * variable) values.remove_below(literal.bound);
        if (literal.view == 2 * variable + 1) values.remove_above(-literal.bound);
      }
      return values;
    };
    const Interval<i64> xs = range(c.x), ys = range(c.y), zs = range(c.z);
    for (const Interval<i64>& values : {ys, zs}) {
      if (values.low < -kMaxEnumerated || values.high > kMaxEnumerated) return;
    }
    for (i64 y = ys.low; y <= ys.high; ++y) {
      for (i64 z = zs.low; z <= zs.high; ++z) {
        if (z == 0 && (c.op == kDiv || c.op == kMod)) continue;
        const i64 x = result(c.op, y, z);
        const bool one_value_each =
            (c.y != c.z || y == z) && (c.x != c.y || x == y) && (c.x != c.z || x == z);
        require(!one_value_each || x < xs.low || x > xs.high);
      }
    }
  }

 private:
  static constexpr i64 kMaxEnumerated = 128;
  static constexpr i64 kMaxTicks = 1 << 22, kMaxNodes = 200;

  static void require(bool condition) {
    ensure(condition, "a learned clause does not follow from the constraints");
  }

  static i64 result(i32 op, i64 y, i64 z) {
    const i64 results[] = {y + z,        y * z,         z ? y / z : 0, z ? y % z : 0,
                           lesser(y, z), greater(y, z), y == z,        y <= z};
    return results[op];
  }

  bool holds_in_known(const Literals& clause) const {
    return !known_ || std::any_of(clause.begin(), clause.end(), [&](Literal<T> literal) {
      return value_of(literal.view, known_) >= literal.bound;
    });
  }

  void assume(Literal<T> literal) { network_.assume(literal.view, literal.bound, Cause::kGiven); }

  void add(const Literals& clause) {
    Literals open;
    for (const Literal<T>& literal : clause) {
      if (network_.trail().is_true(literal)) return;
      if (!network_.trail().is_false(literal)) open.push_back(literal);
    }
    if (open.size() > 1) network_.add_learned(open, 1);
    if (open.size() <= 1 && !clause.empty()) assume(open.empty() ? clause[0] : open[0]);
  }

  // At a fixpoint, with the variables before `first` fixed.
  bool has_solution(i32 first, i64& nodes) {
    while (first < problem_.variable_count && !can_split(network_.store(), first)) ++first;
    if (first == problem_.variable_count) return true;
    const Mark before = network_.mark();
    const Literal<T> higher{2 * first, T(network_.trail().low(2 * first) + 1)};
    for (const Literal<T> branch : {!higher, higher}) {
      if (--nodes < 0) return false;
      assume(branch);
      if (!fails() && has_solution(first, nodes)) return true;
      network_.undo(before);
    }
    return false;
  }

  // This copy walks a creeping cycle. One too long to walk gets the benefit of the doubt.
  bool fails() {
    i64 ticks = kMaxTicks;
    return broken_ || network_.propagate(ticks) != Fixpoint::kReached;
  }

  const Problem& problem_;
  const i64* known_;  // Null if there is none that agrees with what was accepted.
  Propagation<T> network_;
  bool broken_ = false;  // The root itself fails.
};

}  // namespace turbo
