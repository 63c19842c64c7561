// Best-fit packing (Burke, Kendall and Whitwell, 2004). The lowest gap of the skyline gets the
// rectangle that fits it best, and of those the first in a list.
#pragma once

#include "local/assignment.h"

namespace turbo {

struct Rectangle {
  i64 least_x, most_x, least_y, most_y;
  i32 x, y;    // Nodes, or -1 for those that are fixed.
  i32 choice;  // The source whose value picks its shape, or -1.
  i32 first_shape;
};

struct Shape {
  i64 width, height;
  i64 right;  // It reaches no further.
};

// As compile/local/packing.py builds it. It grows along y.
struct PackingModel {
  const Rectangle* rectangles;  // In their first order.
  const Shape* shapes;
  i64 left, right, bottom;
  i32 count;
  i32 overrun;     // The node for how far the rectangles exceed their bounds.
  bool is_height;  // Whether the objective is the highest of some edges.
};

class Skyline {
 public:
  TURBO_INLINE Skyline(Arena& arena, const PackingModel& model, Assignment& values)
      : model_(model),
        values_(values),
        ledges_(arena.take<Ledge>(2 * model.count + 3)),
        waiting_(arena.take<Waiting>(model.count)) {}

  // Sets the graph's sources. Returns a tie-breaker for the height, in parts of kBit.
  TURBO_INLINE i64 pack(const Staged<i32>& list) {
    // The first and the last ledge are the walls.
    ledges_[0] = {model_.left, kFar};
    ledges_[1] = {model_.left, model_.bottom};
    ledges_[2] = {model_.right, kFar};
    ledge_count_ = 3;
    overrun_ = 0;
    for (i32 position = 0; position < model_.count; ++position) {
      const Rectangle& own = model_.rectangles[list[position]];
      const Shape shape = model_.shapes[own.first_shape + values_.rank(own.choice)];
      const i64 most_x = greater(lesser(own.most_x, shape.right - shape.width), own.least_x);
      waiting_[position] = {shape.width, shape.height, own.least_x, most_x, list[position]};
    }
    for (i32 left = model_.count; left > 0;) {
      const i32 gap = lowest(), best = best_fit(gap, left);
      if (best < 0) {
        ledges_[gap].height = lesser(ledges_[gap - 1].height, ledges_[gap + 1].height);
      } else {
        place(waiting_[best], gap);
        --left;
        for (i32 position = best; position < left; ++position)
          waiting_[position] = waiting_[position + 1];
        values_.ticks += 8 + (left - best) / 8;
      }
      merge();
    }
    values_.set(model_.overrun, lesser(overrun_, kFar));
    return model_.is_height ? mean_height() : 0;
  }

 private:
  // It reaches from here to the next one.
  struct Ledge {
    i64 left, height;
  };

  struct Waiting {
    i64 width, height, least_x, most_x;
    i32 rectangle;
  };

  TURBO_INLINE i32 lowest() const {
    i32 gap = 1;
    for (i32 each = 2; each < ledge_count_ - 1; ++each) {
      if (ledges_[each].height < ledges_[gap].height) gap = each;
    }
    return gap;
  }

  // Filling the gap's width counts most, and then reaching the height of a neighbour.
  TURBO_INLINE i32 best_fit(i32 gap, i32 count) {
    const i64 left = ledges_[gap].left, right = ledges_[gap + 1].left;
    const i64 left_wall = ledges_[gap - 1].height - ledges_[gap].height;
    const i64 right_wall = ledges_[gap + 1].height - ledges_[gap].height;
    i32 best = -1, best_score = -1;
    for (i32 position = 0; position < count; ++position) {
      const Waiting& own = waiting_[position];
      if (greater(left, own.least_x) > lesser(right - own.width, own.most_x)) continue;
      const i32 score = own.width == right - left
                            ? 2 + (own.height == left_wall) + (own.height == right_wall)
                            : own.height == greater(left_wall, right_wall);
      if (score > best_score) {
        best = position;
        best_score = score;
      }
    }
    values_.ticks += ledge_count_ / 2 + count / 3;
    return best;
  }

  // Against the higher neighbour.
  TURBO_INLINE void place(const Waiting& own, i32 gap) {
    const Rectangle& rectangle = model_.rectangles[own.rectangle];
    const Ledge ledge = ledges_[gap];
    const bool leans_left = ledges_[gap - 1].height >= ledges_[gap + 1].height;
    const i64 x = leans_left ? greater(ledge.left, own.least_x)
                             : lesser(ledges_[gap + 1].left - own.width, own.most_x);
    const i64 y = greater(ledge.height, rectangle.least_y);
    for (i32 each = ledge_count_ - 1; each > gap; --each) ledges_[each + 2] = ledges_[each];
    ledge_count_ += 2;
    ledges_[gap + 1] = {x, y + own.height};
    ledges_[gap + 2] = {x + own.width, ledge.height};
    overrun_ += greater<i64>(y - rectangle.most_y, 0);
    if (rectangle.x >= 0) values_.set(rectangle.x, x);
    if (rectangle.y >= 0) values_.set(rectangle.y, lesser(y, rectangle.most_y));
  }

  // Drops ledges of no width, and joins neighbours of one height.
  TURBO_INLINE void merge() {
    i32 kept = 1;
    for (i32 each = 1; each < ledge_count_ - 1; ++each) {
      const bool is_new = ledges_[each].left < ledges_[each + 1].left &&
                          ledges_[each].height != ledges_[kept - 1].height;
      if (is_new) ledges_[kept++] = ledges_[each];
    }
    ledges_[kept] = ledges_[ledge_count_ - 1];
    ledge_count_ = kept + 1;
  }

  // Each ledge counts by its share of the width, in 4096ths.
  TURBO_INLINE i64 mean_height() const {
    i64 total = 0;
    for (i32 each = 1; each < ledge_count_ - 1; ++each) {
      const i64 share =
          (ledges_[each + 1].left - model_.left) * 4096 / (model_.right - model_.left) -
          (ledges_[each].left - model_.left) * 4096 / (model_.right - model_.left);
      total += share * lesser(ledges_[each].height, kFar / kBit);
    }
    return total / (4096 / kBit);
  }

  const PackingModel& model_;
  Assignment& values_;
  Ledge* ledges_;
  Waiting* waiting_;
  i32 ledge_count_ = 0;
  i64 overrun_ = 0;
};

}  // namespace turbo
