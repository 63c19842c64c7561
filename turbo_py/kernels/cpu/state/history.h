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

  History(const Trail<T>& trail, size_t views) : trail_(trail), views_(views) {
    for (size_t view = 0; view < views; ++view) views_[view] = {trail.low(view), kRoot};
    for (size_t i = trail.size(); i-- > 0;) views_[trail[i].view].root_low = trail[i].before;
  }

  // The events before this position belong to the root, and need no explanation.
  size_t settled() const { return settled_; }

  void settle(size_t end) {
    if (end == settled_) return;
    truncate(settled_);
    for (; settled_ < end; ++settled_) {
      views_[trail_[settled_].view].root_low = trail_[settled_].after;
    }
  }

  // To be called when the trail forgets its events, which must all be settled.
  void forget() { settled_ = 0; }

  void update() {
    for (size_t position = settled_ + links_.size(); position < trail_.size(); ++position) {
      const auto& event = trail_[position];
      const i32 level =
          (links_.empty() ? 0 : links_.back().level) + (event.cause.kind == Cause::kDecision);
      links_.push_back({std::exchange(views_[event.view].latest, position), level});
    }
  }

  // To be called before the trail shrinks to `size`, or is rewritten from there on.
  void truncate(size_t size) {
    for (; !links_.empty() && settled_ + links_.size() > size; links_.pop_back()) {
      views_[trail_[settled_ + links_.size() - 1].view].latest = links_.back().previous;
    }
    for (; settled_ > size; --settled_) {
      views_[trail_[settled_ - 1].view].root_low = trail_[settled_ - 1].before;
    }
  }

  i32 level(i32 position) const { return link(position).level; }
  T root_low(i32 view) const { return views_[view].root_low; }
  bool is_settled(Literal<T> literal) const { return root_low(literal.view) >= literal.bound; }

  // The bound of a view before the event at `position`.
  T low_before(i32 view, i32 position) const {
    T low = trail_.low(view);
    for (i32 at = views_[view].latest; at >= position; at = link(at).previous) {
      low = trail_[at].before;
    }
    return low;
  }

  // The event that made a true literal true; kRoot if it is settled or was given.
  i32 origin(Literal<T> literal) const {
    if (is_settled(literal)) return kRoot;
    i32 at = views_[literal.view].latest;
    while (trail_[at].before >= literal.bound) at = link(at).previous;
    return trail_[at].cause.kind == Cause::kGiven ? kRoot : at;
  }

 private:
  struct View {
    T root_low;
    i32 latest;
  };

  struct Link {
    i32 previous;  // The last earlier event on the same view.
    i32 level;
  };

  const Link& link(i32 position) const { return links_[position - settled_]; }

  const Trail<T>& trail_;
  std::vector<View> views_;
  std::vector<Link> links_;
  size_t settled_ = 0;
};

}  // namespace turbo
