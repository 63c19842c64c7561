// A diffn that is too large for Booleans on each pair. Where only one side is left on which two
// rectangles can be apart, they are apart on that side.
#pragma once

#include "rectangles.h"

namespace turbo {

// Arrays: the rectangles.
template <class T>
class NonOverlap final : public OnRectangles<T> {
 public:
  explicit NonOverlap(Arguments<T>& arguments) : OnRectangles<T>(arguments) {}

  bool propagate(Inferences<T>& now) override {
    this->read_all(now);
    const i32 count = boxes_.size();
    for (const i32 own : this->changed_) {
      now.spend(6 * count);
      for (i32 other = 0; other < count; ++other) {
        if (other != own && !separate(own, other, now)) return false;
      }
    }
    return true;
  }

  // The rule is the side that is left, or kOverlap.
  void explain(Note note, Literal<T> literal, const Past<T>& past) const override {
    const i32 pair[] = {note.item, i32(note.value)};
    for (i32 side = 0; side < 4; ++side) {
      const i32 axis = side / 2, earlier = pair[side % 2], later = pair[1 - side % 2];
      const i32 start = corners_[axis][earlier], size = sizes_[axis][earlier];
      const i32 next = corners_[axis][later];
      if (!is_strict_) past.need(size, 1);
      if (side != note.rule) {
        past.need(size, past.low(size));
        past.need(start, past.low(start));
        past.need(next ^ 1, 1 - past.low(start) - past.low(size));
        continue;
      }
      // Of start + size - next <= 0, all terms but the one that is bounded.
      bool is_bounded = false;
      for (const i32 view : {start, size, next ^ 1}) {
        if (view != (literal.view ^ 1) || std::exchange(is_bounded, true))
          past.need(view, past.low(view));
      }
    }
  }

 private:
  using OnRectangles<T>::boxes_;
  using OnRectangles<T>::corners_;
  using OnRectangles<T>::is_strict_;
  using OnRectangles<T>::sizes_;

  static constexpr i32 kOverlap = 4;

  bool separate(i32 own, i32 other, Inferences<T>& now) const {
    const i32 pair[] = {own, other};
    i32 open = kOverlap;
    for (i32 side = 0; side < 4; ++side) {
      const Extent &earlier = boxes_[pair[side % 2]][side / 2],
                   &later = boxes_[pair[1 - side % 2]][side / 2];
      if (!is_strict_ && earlier.size < 1) return true;
      if (earlier.low + earlier.size > later.high) continue;
      if (open != kOverlap) return true;
      open = side;
    }
    const Note note{open, own, other};
    if (open == kOverlap) return now.fail(note);
    const i32 axis = open / 2, earlier = pair[open % 2], later = pair[1 - open % 2];
    const Extent &first = boxes_[earlier][axis], &second = boxes_[later][axis];
    return now.infer(corners_[axis][later], first.low + first.size, note) &&
           now.infer(corners_[axis][earlier] ^ 1, first.size - second.high, note) &&
           now.infer(sizes_[axis][earlier] ^ 1, first.low - second.high, note);
  }
};

}  // namespace turbo
