// Refutes a propagation that creeps, as x < y and y < x do one value at a time.
//
// Most bounds rise by a linear inequality. Following those back along the trail may come round to
// the same view. If the inequalities on the way add up to 0 < 0, the rest of the walk is needless.
#pragma once

#include <numeric>
#include <optional>
#include <unordered_map>

#include "../../portable.h"
#include "precedences.h"
#include "sums.h"

namespace turbo {

template <class T>
class Cycles {
 public:
  Cycles(const Problem& problem, const Trail<T>& trail, const Sums<T>& sums,
         const Precedences<T>& precedences)
      : constraints_(problem.constraints), trail_(trail), sums_(sums), precedences_(precedences) {}

  // Looks among the events from `start` on.
  bool find(size_t start) {
    const size_t end = trail_.size(), stride = (end - start) / (4 * kTries) + 1;
    for (size_t back = 1, n = 0; n < kTries && back <= end - start; back += stride, ++n) {
      if (recurs(start, end - back) && walk(start, end - back)) return true;
    }
    return false;
  }

  // The bounds under which the cycle that was found is a contradiction.
  const std::vector<Literal<T>>& nogood() const { return nogood_; }

 private:
  static constexpr size_t kTries = 4, kRounds = 3;

  struct Term {
    i64 coefficient;
    i32 view;
  };

  // While the conditions hold, the terms' total is at most the limit.
  struct Row {
    std::vector<Term> terms;
    i64 limit;
    std::vector<Literal<T>> conditions;
  };

  // While the conditions hold, push * (the earlier view) - pull * (the later view) <= limit.
  struct Link {
    i64 push, pull, limit;
    std::vector<Literal<T>> conditions;
  };

  bool recurs(size_t start, size_t position) const {
    const Cause::Kind kind = trail_[position].cause.kind;
    if (kind != Cause::kSum && kind != Cause::kRule && kind != Cause::kPrecedence) return false;
    size_t rounds = 0;
    for (size_t i = position; i-- > start && rounds < kRounds;) {
      rounds += trail_[i].view == trail_[position].view;
    }
    return rounds == kRounds;
  }

  bool walk(size_t start, size_t position) {
    std::vector<Link> links;
    std::unordered_map<i32, size_t> seen, row_of;
    while (seen.try_emplace(trail_[position].view, links.size()).second) {
      const i32 denied = trail_[position].view ^ 1;
      const std::vector<Row> rows = rows_of(trail_[position].cause);
      row_of.clear();
      for (size_t r = 0; r < rows.size(); ++r) {
        if (!term_of(rows[r], denied)) continue;
        for (const Term& term : rows[r].terms) row_of[term.view] = r;
      }
      row_of.erase(denied);
      if (row_of.empty()) return false;
      do {
        if (position-- == start) return false;
      } while (!row_of.count(trail_[position].view));
      const i32 earlier = trail_[position].view;
      std::optional<Link> link = link_in(rows[row_of[earlier]], earlier, denied);
      if (!link) return false;
      links.push_back(std::move(*link));
    }
    links.erase(links.begin(), links.begin() + seen[trail_[position].view]);
    return is_contradiction(links);
  }

  static const Term* term_of(const Row& row, i32 view) {
    for (const Term& term : row.terms) {
      if (term.view == view) return &term;
    }
    return nullptr;
  }

  // The other terms count with the bounds that they have now.
  std::optional<Link> link_in(const Row& row, i32 earlier, i32 denied) const {
    const Term *push = term_of(row, earlier), *pull = term_of(row, denied);
    Link link{push->coefficient, pull->coefficient, row.limit, row.conditions};
    for (const Term& term : row.terms) {
      if (&term == push || &term == pull) continue;
      link.conditions.push_back(current(term.view));
      const T low = trail_.low(term.view);
      if (!is_finite(low) || !add_product(link.limit, term.coefficient, -low)) return {};
    }
    reduce(link);
    return link;
  }

  bool is_contradiction(const std::vector<Link>& links) {
    Link total{1, 1, 0, {}};
    nogood_.clear();
    for (const Link& link : links) {
      Link next{0, 0, 0, {}};
      if (!add_product(next.push, total.push, link.push) ||
          !add_product(next.pull, total.pull, link.pull) ||
          !add_product(next.limit, total.limit, link.pull) ||
          !add_product(next.limit, link.limit, total.push)) {
        return false;
      }
      reduce(total = next);
      nogood_.insert(nogood_.end(), link.conditions.begin(), link.conditions.end());
    }
    return total.push == total.pull && total.limit < 0;
  }

  static void reduce(Link& link) {
    const i64 factor = std::gcd(link.push, link.pull);
    link.push /= factor;
    link.pull /= factor;
    link.limit = link.limit / factor - (link.limit % factor < 0);
  }

  Literal<T> current(i32 view) const { return {view, trail_.low(view)}; }

  std::vector<Row> rows_of(Cause cause) const {
    if (cause.kind == Cause::kRule) return rows_of(constraints_[cause.index]);
    if (cause.kind == Cause::kPrecedence) {
      const auto [from, to, length] = precedences_.edge(cause.index);
      return {Row{{{1, from}, {1, to ^ 1}}, -i64(length), {}}};
    }
    if (cause.kind != Cause::kSum || !trail_.is_true(sums_.guard(cause.index))) return {};
    Row row{{}, sums_.limit(cause.index), {sums_.guard(cause.index)}};
    for (const auto& term : sums_.terms(cause.index)) {
      row.terms.push_back({term.coefficient, term.view});
    }
    return {row};
  }

  std::vector<Row> rows_of(const Constraint& c) const {
    const i32 flip = c.op == kMin, x = 2 * c.x + flip, y = 2 * c.y + flip, z = 2 * c.z + flip;
    std::vector<Row> rows;
    const auto at_most = [&](i32 a, i32 b, i64 limit, std::vector<Literal<T>> conditions) {
      rows.push_back({{{1, a}, {1, b ^ 1}}, limit, std::move(conditions)});
    };
    const auto zero = [&](std::vector<Term> terms, const std::vector<Literal<T>>& conditions) {
      rows.push_back({terms, 0, conditions});
      for (Term& term : terms) term.view ^= 1;
      rows.push_back({terms, 0, conditions});
    };
    if (c.op == kAdd) zero({{1, x ^ 1}, {1, y}, {1, z}}, {});
    if (c.op == kEq && trail_.low(x) == 1) zero({{1, y}, {1, z ^ 1}}, {current(x)});
    if (c.op == kLe && trail_.low(x) == 1) at_most(y, z, 0, {current(x)});
    if (c.op == kLe && trail_.high(x) == 0) at_most(z, y, -1, {current(x ^ 1)});
    for (const auto& [one, other] : {std::pair(y, z), std::pair(z, y)}) {
      const T most = trail_.high(other);
      if (c.op == kMin || c.op == kMax) {
        at_most(one, x, 0, {});
        if (most < trail_.low(x)) at_most(x, one, 0, {current(other ^ 1), {x, T(most + 1)}});
      } else if (c.op == kMul && most != 0 && domain(trail_.store(), other / 2).fixed()) {
        zero({{1, x ^ 1}, {greater<i64>(most, -most), one ^ (most < 0)}},
             {current(other), current(other ^ 1)});
      }
    }
    return rows;
  }

  const Constraint* constraints_;
  const Trail<T>& trail_;
  const Sums<T>& sums_;
  const Precedences<T>& precedences_;
  std::vector<Literal<T>> nogood_;
};

}  // namespace turbo
