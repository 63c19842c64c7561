// Rectangles as the propagators of diffn see them: at their least width and height.
#pragma once

#include <array>

#include "arguments.h"

namespace turbo {

// Along one axis: the bounds of a rectangle's corner, and its least size.
struct Extent {
  i64 low, high, size;
};
using Box = std::array<Extent, 2>;

// Arrays: x; y; the widths; the heights, which like the widths are not negative; whether a
// rectangle without area counts.
template <class T>
class OnRectangles : public Global<T> {
 protected:
  explicit OnRectangles(Arguments<T>& arguments)
      : corners_{arguments.views(), arguments.views()},
        sizes_{arguments.views(), arguments.views()},
        is_strict_(arguments.array()[0]),
        boxes_(corners_[0].size()),
        states_(boxes_.size(), ~0ULL) {
    for (const i32 axis : {0, 1}) {
      this->watch_both_ways(corners_[axis]);
      this->watch(sizes_[axis]);
    }
  }

  template <class Bounds>
  Box read(i32 i, const Bounds& bounds) const {
    Box box;
    for (const i32 axis : {0, 1}) {
      box[axis] = {bounds.low(corners_[axis][i]), bounds.high(corners_[axis][i]),
                   bounds.low(sizes_[axis][i])};
    }
    return box;
  }

  // Reads every box, and lists those that have changed since the last call on this branch.
  void read_all(Inferences<T>& now) {
    changed_.clear();
    for (size_t i = 0; i < boxes_.size(); ++i) {
      const u64 state = state_of(boxes_[i] = read(i, now));
      if (state == states_[i]) continue;
      now.assign(states_[i], state);
      changed_.push_back(i);
    }
    now.spend(12 * boxes_.size());
  }

  // Whether the constraint surely applies to it.
  bool counts(const Box& box) const { return is_strict_ || (box[0].size > 0 && box[1].size > 0); }

  const Span<const i32> corners_[2], sizes_[2];
  const bool is_strict_;
  std::vector<Box> boxes_;
  std::vector<i32> changed_;

 private:
  // It grows with any bound of the box, so it changes whenever that does.
  static u64 state_of(const Box& box) {
    i64 total = 1LL << 50;
    for (const Extent& each : box) total += each.low - each.high + each.size;
    return total;
  }

  std::vector<u64> states_;
};

}  // namespace turbo
