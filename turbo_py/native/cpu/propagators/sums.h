// Guarded linear inequalities. Each keeps its slack up to date, and runs only when it could prune.
#pragma once

#include <algorithm>

#include "../../lists.h"
#include "../problem.h"
#include "../state/trail.h"

namespace turbo {

template <class T>
class Sums {
 public:
  struct Term {
    i64 coefficient;
    i64 span;  // The width of the term at the root. Terms are sorted by it, widest first.
    i32 view;

    i64 at(i64 bound) const { return bound; }
    i64 value(i64 bound) const { return coefficient * bound; }
  };

  Sums(const Problem& problem, const Trail<T>& trail)
      : limits_(problem.sum_limits), queue_(problem.sum_count) {
    const auto each_term = [&](auto visit) {
      for (i32 i = 0; i < problem.sum_count; ++i) {
        for (i64 at = problem.sum_starts[i]; at < problem.sum_starts[i + 1]; ++at) {
          visit(i, i32(problem.sum_views[at]), problem.sum_coefficients[at]);
        }
      }
    };
    terms_.build(problem.sum_count, [&](auto add) {
      each_term([&](i32 sum, i32 view, i64 coefficient) {
        add(sum, {coefficient, coefficient * (i64(trail.high(view)) - trail.low(view)), view});
      });
    });
    for (i32 i = 0; i < problem.sum_count; ++i) {
      const Span<Term> terms = terms_.edit(i);
      std::stable_sort(terms.begin(), terms.end(),
                       [](const Term& a, const Term& b) { return a.span > b.span; });
      i64 slack = problem.sum_limits[i];
      for (const Term& term : terms) slack -= term.coefficient * trail.low(term.view);
      const Literal<T> guard{i32(problem.sum_guards[i]), T(problem.guard_bounds[i])};
      sums_.push_back({slack, terms.empty() ? 0 : terms.begin()->span, guard});
      if (!is_stateless(i, trail)) queue_.push(i);
    }
    uses_.build(2 * problem.variable_count, [&](auto add) {
      each_term([&](i32 sum, i32 view, i64 coefficient) {
        if (!is_stateless(sum, trail)) add(view, {coefficient, sum});
      });
      for (i32 i = 0; i < problem.sum_count; ++i) {
        if (!is_stateless(i, trail) && !trail.is_true(sums_[i].guard))
          add(sums_[i].guard.view, {0, i});
      }
    });
  }

  // These are left to differences.h, if they have two terms, or else to short_sums.h.
  bool is_stateless(i32 sum, const Trail<T>& root) const {
    const Span<const Term> terms = terms_[sum];
    const size_t most = root.is_true(guard(sum)) ? 4 : 2;
    const auto is_unit = [](const Term& term) { return term.coefficient == 1; };
    return 2 <= terms.size() && terms.size() <= most && T(limits_[sum]) == limits_[sum] &&
           std::all_of(terms.begin(), terms.end(), is_unit);
  }

  Span<const Term> terms(i32 sum) const { return terms_[sum]; }
  i64 limit(i32 sum) const { return limits_[sum]; }
  Literal<T> guard(i32 sum) const { return sums_[sum].guard; }
  bool has(i32 view) const { return !uses_[view].empty(); }
  bool idle() const { return queue_.empty(); }
  void cancel() { queue_.clear(); }

  // Accounts for the event in every slack, even after a failure, so that `undo` is its inverse.
  bool notify(const typename Trail<T>::Event& event, Trail<T>& trail) {
    const i64 rise = i64(event.after) - event.before;
    bool consistent = true;
    for (const Use& use : uses_[event.view]) {
      Sum& sum = sums_[use.sum];
      sum.slack -= use.coefficient * rise;
      if (sum.slack < 0) {
        consistent &= trail.set(!sum.guard, {Cause::kSum, u32(use.sum)});
      } else if (sum.slack < sum.widest && trail.is_true(sum.guard)) {
        queue_.push(use.sum);
      }
    }
    return consistent;
  }

  void undo(const typename Trail<T>::Event& event) {
    const i64 rise = i64(event.after) - event.before;
    for (const Use& use : uses_[event.view]) sums_[use.sum].slack += use.coefficient * rise;
  }

  bool run_next(Trail<T>& trail) {
    const i32 index = queue_.pop();
    const Cause cause{Cause::kSum, u32(index)};
    const i64 slack = sums_[index].slack;
    if (slack < 0) return trail.set(!sums_[index].guard, cause);
    if (!trail.is_true(sums_[index].guard)) return true;
    for (const Term& term : terms_[index]) {
      if (term.span <= slack) break;
      const i64 low = trail.low(term.view);
      if (term.coefficient * (trail.high(term.view) - low) <= slack) continue;
      const i64 room = term.coefficient == 1      ? slack
                       : slack < term.coefficient ? 0
                                                  : slack / term.coefficient;
      trail.set({term.view ^ 1, T(-(low + room))}, cause);
    }
    return true;
  }

 private:
  struct Sum {
    i64 slack;   // The limit, less the terms' lower bounds.
    i64 widest;  // The largest span: with this much slack, nothing can be pruned.
    Literal<T> guard;
  };

  // A guard is listed with coefficient 0.
  struct Use {
    i64 coefficient;
    i32 sum;
  };

  const i64* limits_;
  std::vector<Sum> sums_;
  Lists<Term> terms_;
  Lists<Use> uses_;
  Queue queue_;
};

}  // namespace turbo
