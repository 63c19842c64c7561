// A diffn that is too large for Booleans on each pair. Where only one side is left on which two
// rectangles can be apart, they are apart on that side.
#pragma once

#include <array>

#include "arguments.h"

namespace turbo {

// Arrays: x; y; the widths; the heights, which like the widths are not negative; whether a
// rectangle without area counts.
template <class T>
class NonOverlap final : public Global<T> {
 public:
  explicit NonOverlap(Arguments<T>& arguments)
      : corners_{arguments.views(), arguments.views()},
        sizes_{arguments.views(), arguments.views()},
        is_strict_(arguments.array()[0]),
        boxes_(corners_[0].size()),
        checked_(boxes_.size(), ~0ULL) {
    for (const i32 axis : {0, 1}) {
      this->watch_both_ways(corners_[axis]);
      this->watch(sizes_[axis]);
    }
  }

  bool propagate(Inferences<T>& now) override {
    const i32 count = boxes_.size();
    for (i32 own = 0; own < count; ++own) boxes_[own] = read(own, now);
    now.spend(12 * count);
    for (i32 own = 0; own < count; ++own) {
      const u64 state = state_of(boxes_[own]);
      if (state == checked_[own]) continue;
      now.assign(checked_[own], state);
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
  static constexpr i32 kOverlap = 4;

  struct Extent {
    i64 low, high, size;
  };
  using Box = std::array<Extent, 2>;

  Box read(i32 own, const Inferences<T>& now) const {
    Box box;
    for (const i32 axis : {0, 1}) {
      box[axis] = {now.low(corners_[axis][own]), now.high(corners_[axis][own]),
                   now.low(sizes_[axis][own])};
    }
    return box;
  }

  // It grows with any bound of the box, so it changes whenever that does.
  static u64 state_of(const Box& box) {
    i64 total = 1LL << 50;
    for (const Extent& each : box) total += each.low - each.high + each.size;
    return total;
  }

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

  const std::vector<i32> corners_[2], sizes_[2];
  const bool is_strict_;
  std::vector<Box> boxes_;
  std::vector<u64> checked_;  // The state in which each box was last held against all others.
};

}  // namespace turbo
