// The sums of two terms with coefficients of 1: precedences, mostly. They keep no state, so there
// is nothing to undo, and a bound that has risen again need not be looked at.
#pragma once

#include "sums.h"

namespace turbo {

template <class T>
class Differences {
 public:
  Differences(const Problem& problem, const Sums<T>& sums, const Trail<T>& trail) {
    const auto each = [&](auto visit) {
      for (i32 i = 0; i < problem.sum_count; ++i) {
        if (sums.terms(i).size() != 2 || !sums.is_stateless(i, trail)) continue;
        const auto* terms = sums.terms(i).begin();
        visit(terms[0].view, Edge{sums.guard(i), terms[1].view, u32(i), T(sums.limit(i))});
      }
    };
    // The tables end with the last view that they list, which is seldom an auxiliary one.
    i32 terms_end = 0, guards_end = 0;
    each([&](i32 view, const Edge& edge) {
      terms_end = greater(terms_end, greater(view, edge.other) + 1);
      if (!trail.is_true(edge.guard)) guards_end = greater(guards_end, edge.guard.view + 1);
    });
    by_term_.build(terms_end, [&](auto add) {
      each([&](i32 view, Edge edge) {
        add(view, edge);
        std::swap(view, edge.other);
        add(view, edge);
      });
    });
    by_guard_.build(guards_end, [&](auto add) {
      each([&](i32 view, Edge edge) {
        if (!trail.is_true(edge.guard)) add(edge.guard.view, {view, edge});
      });
    });
  }

  bool has(i32 view) const { return !by_term_.find(view).empty() || !by_guard_.find(view).empty(); }

  bool start(Trail<T>& trail) const {
    for (size_t view = 0; view < by_term_.keys(); ++view) {
      if (!follow_all(view, trail)) return false;
    }
    return true;
  }

  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) const {
    for (const auto& [view, edge] : by_guard_.find(event.view)) {
      Edge reverse = edge;
      reverse.other = view;
      if (!follow(trail.low(view), edge, trail) || !follow(trail.low(edge.other), reverse, trail)) {
        return false;
      }
    }
    return trail.low(event.view) != event.after || follow_all(event.view, trail);
  }

 private:
  // Where the guard holds, the list's view plus the other is at most the limit.
  struct Edge {
    Literal<T> guard;
    i32 other;
    u32 sum;
    T limit;
  };

  bool follow_all(i32 view, Trail<T>& trail) const {
    const T low = trail.low(view);
    for (const Edge& edge : by_term_.find(view)) {
      if (!follow(low, edge, trail)) return false;
    }
    return true;
  }

  static bool follow(i64 low, const Edge& edge, Trail<T>& trail) {
    const i64 most = edge.limit - low;
    const bool violated = trail.low(edge.other) > most, prunes = trail.high(edge.other) > most;
    // One branch, which is seldom taken, in place of several that are hard to predict.
    if (!((violated & !trail.is_false(edge.guard)) | (prunes & trail.is_true(edge.guard)))) {
      return true;
    }
    const Cause cause{Cause::kSum, edge.sum};
    return trail.set(violated ? !edge.guard : Literal<T>{edge.other ^ 1, T(-most)}, cause);
  }

  Lists<Edge> by_term_;
  Lists<std::pair<i32, Edge>> by_guard_;
};

}  // namespace turbo
