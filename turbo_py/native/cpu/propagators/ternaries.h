// The constraints that were not lowered, propagated by the interval rules.
#pragma once

#include "../../lists.h"
#include "../problem.h"
#include "../state/trail.h"

namespace turbo {

template <class T>
class Ternaries {
 public:
  Ternaries(const Problem& problem, const Trail<T>& trail)
      : constraints_(problem.constraints), queue_(problem.constraint_count) {
    readers_.build(problem.variable_count, [&](auto add) {
      for (i32 i = 0; i < problem.constraint_count; ++i) {
        for (const i32 v : {constraints_[i].x, constraints_[i].y, constraints_[i].z}) {
          if (can_split(trail.store(), v)) add(v, i);
        }
      }
    });
    for (i32 i = 0; i < problem.constraint_count; ++i) queue_.push(i);
  }

  bool has(i32 view) const { return !readers_[view / 2].empty(); }
  bool idle() const { return queue_.empty(); }
  void cancel() { queue_.clear(); }

  void notify(const typename Trail<T>::Event& event) {
    for (const i32 reader : readers_[event.view / 2]) queue_.push(reader);
  }

  bool run_next(Trail<T>& trail) {
    const i32 index = queue_.pop();
    const Constraint& c = constraints_[index];
    const Cause cause{Cause::kRule, u32(index)};
    const T* store = trail.store();
    Domains<T> d{domain(store, c.x), domain(store, c.y), domain(store, c.z)};
    const auto tighten = [&](i32 v, Interval<T> to) {
      return trail.set({2 * v, to.low}, cause) && trail.set({2 * v + 1, -to.high}, cause);
    };
    if (!narrow(c.op, d)) return trail.refuse({Trail<T>::kWholeConstraint, 0}, cause);
    return tighten(c.x, d.x) && tighten(c.y, d.y) && tighten(c.z, d.z);
  }

 private:
  const Constraint* constraints_;
  Lists<i32> readers_;
  Queue queue_;
};

}  // namespace turbo
