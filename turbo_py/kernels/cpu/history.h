// An index of the trail: when each bound was reached, and at which decision level.
// It is brought up to date only at a conflict, so propagation pays nothing for it.
#pragma once

#include <vector>

#include "trail.h"

namespace turbo {

template <class T>
class History {
 public:
  static constexpr i32 kRoot = -1;

  History(const Trail<T>& trail, size_t views)
      : trail_(trail), root_(trail.store(), trail.store() + views), latest_(views, kRoot) {}

  void update() {
    for (size_t position = links_.size(); position < trail_.size(); ++position) {
      const auto& event = trail_[position];
      const i32 level =
          (position ? links_.back().level : 0) + (event.cause.kind == Cause::kDecision);
      links_.push_back({latest_[event.view], level});
      latest_[event.view] = position;
    }
  }

  // To be called before the trail shrinks to `size`, or is rewritten from there on.
  void truncate(size_t size) {
    for (; links_.size() > size; links_.pop_back()) {
      latest_[trail_[links_.size() - 1].view] = links_.back().previous;
    }
  }

  // To be called before the trail forgets its events.
  void commit() {
    truncate(0);
    for (size_t i = 0; i < trail_.size(); ++i) root_[trail_[i].view] = trail_[i].after;
  }

  i32 level(i32 position) const { return links_[position].level; }
  T root_low(i32 view) const { return root_[view]; }

  // The bound of a view before the event at `position`.
  T low_before(i32 view, i32 position) const {
    T low = trail_.low(view);
    for (i32 at = latest_[view]; at >= position; at = links_[at].previous) low = trail_[at].before;
    return low;
  }

  // The event that made a true literal true.
  i32 origin(Literal<T> literal) const {
    if (root_[literal.view] >= literal.bound) return kRoot;
    i32 at = latest_[literal.view];
    while (trail_[at].before >= literal.bound) at = links_[at].previous;
    return at;
  }

 private:
  struct Link {
    i32 previous;  // The last earlier event on the same view.
    i32 level;
  };

  const Trail<T>& trail_;
  std::vector<T> root_;
  std::vector<i32> latest_;
  std::vector<Link> links_;
};

}  // namespace turbo
