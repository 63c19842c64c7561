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

  History(const Trail<T>& trail, size_t views) : trail_(trail), views_(views), hints_(views) {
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
    indexed_ = settled_;
  }

  // To be called when the trail forgets its events, which must all be settled.
  void forget() { settled_ = indexed_ = 0; }

  void update() {
    const size_t end = trail_.size();
    if (links_.size() < end) links_.resize(2 * end);
    i32 level = indexed_ > settled_ ? links_[indexed_ - 1].level : 0;
    for (; indexed_ < end; ++indexed_) {
      const auto& event = trail_[indexed_];
      level += event.cause.kind == Cause::kDecision;
      links_[indexed_] = {std::exchange(views_[event.view].latest, indexed_), level};
    }
  }

  // To be called before the trail shrinks to `size`, or is rewritten from there on.
  void truncate(size_t size) {
    for (const size_t kept = greater(size, settled_); indexed_ > kept; --indexed_) {
      views_[trail_[indexed_ - 1].view].latest = links_[indexed_ - 1].previous;
    }
    for (; settled_ > size; --settled_) {
      views_[trail_[settled_ - 1].view].root_low = trail_[settled_ - 1].before;
    }
    indexed_ = greater(lesser(indexed_, size), settled_);
  }

  i32 level(i32 position) const { return links_[position].level; }
  T root_low(i32 view) const { return views_[view].root_low; }
  bool is_settled(Literal<T> literal) const { return root_low(literal.view) >= literal.bound; }

  // The bound of a view before the event at `position`.
  T low_before(i32 view, i32 position) const {
    T low = trail_.low(view);
    for (i32 at = views_[view].latest; at >= position; at = links_[at].previous) {
      low = trail_[at].before;
    }
    return low;
  }

  // Whether a view's variable had one value before that event. It walks through no events.
  bool was_fixed(i32 view, i32 position) const {
    return trail_.low(view) == trail_.high(view) && views_[view].latest < position &&
           views_[view ^ 1].latest < position;
  }

  // The event that made a true literal true; kRoot if it is settled or was given.
  i32 origin(Literal<T> literal) const {
    if (is_settled(literal)) return kRoot;
    const i32 at = event_of(literal);
    return trail_[at].cause.kind == Cause::kGiven ? kRoot : at;
  }

  // Of any literal: kRoot if it is settled, and the trail's end if it is not true.
  i32 position_of(Literal<T> literal) const {
    if (!trail_.is_true(literal)) return trail_.size();
    return is_settled(literal) ? kRoot : event_of(literal);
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

  i32 event_of(Literal<T> literal) const {
    const i32 at = views_[literal.view].latest;
    return trail_[at].before >= literal.bound ? earlier_origin(literal, at) : at;
  }

  // An analysis asks for ever weaker bounds of a view. So it resumes where it last ended, if that
  // is still an event that reaches the bound.
  i32 earlier_origin(Literal<T> literal, i32 at) const {
    i32& hint = hints_[literal.view];
    if (hint < at && trail_[hint].view == literal.view && trail_[hint].after >= literal.bound)
      at = hint;
    while (trail_[at].before >= literal.bound) at = links_[at].previous;
    return hint = at;
  }

  const Trail<T>& trail_;
  std::vector<View> views_;
  std::vector<Link> links_;         // By position, from `settled_` to `indexed_`.
  mutable std::vector<i32> hints_;  // By view.
  size_t settled_ = 0, indexed_ = 0;
};

}  // namespace turbo
