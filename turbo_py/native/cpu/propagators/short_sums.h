// The unguarded sums of three or four terms with coefficients of 1: additions, mostly. Nearly every
// event could prune in one. So they keep no slack and no queue, and there is nothing to undo.
#pragma once

#include <array>

#include "sums.h"

namespace turbo {

template <class T, size_t kTerms>
class ShortSums {
 public:
  ShortSums(const Problem& problem, const Sums<T>& sums, const Trail<T>& root) {
    const auto each = [&](auto visit) {
      for (i32 i = 0; i < problem.sum_count; ++i) {
        const auto terms = sums.terms(i);
        if (terms.size() != kTerms || !sums.is_stateless(i, root)) continue;
        for (size_t own = 0; own < kTerms; ++own) {
          Others others{{}, u32(i), T(sums.limit(i))};
          for (size_t k = 1; k < kTerms; ++k) others.views[k - 1] = terms[(own + k) % kTerms].view;
          visit(terms[own].view, others);
        }
      }
    };
    i32 views = 0;
    each([&](i32 view, const Others&) { views = greater(views, view + 1); });
    by_term_.build(views, each);
  }

  bool has(i32 view) const { return !by_term_.find(view).empty(); }

  bool start(Trail<T>& trail) const {
    for (size_t view = 0; view < by_term_.keys(); ++view) {
      if (!follow_all(view, trail)) return false;
    }
    return true;
  }

  // A later event on the view stands for this one.
  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) const {
    return trail.low(event.view) != event.after || follow_all(event.view, trail);
  }

 private:
  // With the list's view, these add up to at most the limit.
  struct Others {
    std::array<i32, kTerms - 1> views;
    u32 sum;
    T limit;
  };

  bool follow_all(i32 view, Trail<T>& trail) const {
    const i64 own = trail.low(view);
    for (const Others& others : by_term_[view]) {
      i64 slack = others.limit - own, widest = 0;
      for (const i32 other : others.views) {
        slack -= trail.low(other);
        widest = greater(widest, i64(trail.high(other)) - trail.low(other));
      }
      if (widest > slack && !prune(others, greater<i64>(slack, -1), trail)) return false;
    }
    return true;
  }

  static bool prune(const Others& others, i64 slack, Trail<T>& trail) {
    for (const i32 other : others.views) {
      const i64 most = trail.low(other) + slack;
      if (most < trail.high(other) && !trail.set({other ^ 1, T(-most)}, {Cause::kSum, others.sum}))
        return false;
    }
    return true;
  }

  Lists<Others> by_term_;
};

}  // namespace turbo
