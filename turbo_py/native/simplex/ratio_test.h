// The dual ratio test, with bound flipping (Fourer, 1994) and Harris's preference for large pivots.
#pragma once

#include <algorithm>

#include "etas.h"

namespace turbo {

class RatioTest {
 public:
  // Where a nonbasic variable's reduced cost changes its sign.
  struct Breakpoint {
    double ratio, pivot;  // Neither is negative.
    double relief;        // How much of the infeasibility a move to its other bound removes.
    i32 variable;
  };

  // Up to `excused` infeasibility may stay. A reduced cost may be wrong by the tolerance.
  void start(double infeasibility, double excused, double tolerance) {
    points_.clear();
    infeasibility_ = infeasibility, excused_ = excused, tolerance_ = tolerance;
    farthest_ = INFINITY;
  }

  // No step passes a variable that could remove all of the infeasibility alone.
  void add(i32 variable, double reduced_cost, double pivot, double width) {
    if (reduced_cost > farthest_ * pivot) return;
    points_.push_back({reduced_cost / pivot, pivot, pivot * width, variable});
    if (pivot * width >= infeasibility_)
      farthest_ = lesser(farthest_, (reduced_cost + tolerance_) / pivot);
  }

  size_t size() const { return points_.size(); }

  // The entering variable; or null if even flipping all leaves too much infeasibility.
  const Breakpoint* choose() {
    double infeasibility = infeasibility_;
    // The heap gives up its least to its end, so the points passed lie behind it, last first.
    const auto later = [](const Breakpoint& a, const Breakpoint& b) { return a.ratio > b.ratio; };
    Breakpoint *const first = points_.data(), *const last = first + points_.size(), *end = last;
    std::make_heap(first, end, later);
    while (end != first && infeasibility > excused_) {
      std::pop_heap(first, end--, later);
      infeasibility -= end->relief;
    }
    if (infeasibility > excused_) return nullptr;

    Breakpoint *const stop = end, *best = stop;
    for (double limit = stop->ratio + tolerance_ / stop->pivot;
         end != first && first->ratio <= limit;) {
      std::pop_heap(first, end--, later);
      limit = lesser(limit, end->ratio + tolerance_ / end->pivot);
      if (end->pivot > best->pivot) best = end;
    }
    // A shorter step is better than a small pivot.
    double largest = best->pivot;
    for (const Breakpoint* each = stop; each != last; ++each)
      largest = greater(largest, each->pivot);
    Breakpoint* flipped = stop + 1;
    while (best->pivot < kLeastShare * largest) best = flipped++;
    // Those that tie with it need not move.
    while (flipped != last && (best->ratio - flipped->ratio) * flipped->pivot <= 0) ++flipped;
    flipped_ = {flipped, last};
    return best;
  }

  // Those that the step passes.
  Span<const Breakpoint> flipped() const { return flipped_; }

 private:
  static constexpr double kLeastShare = 1e-3;

  std::vector<Breakpoint> points_;
  Span<const Breakpoint> flipped_{};
  double infeasibility_ = 0, excused_ = 0, tolerance_ = 0, farthest_ = 0;
};

}  // namespace turbo
