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

  void clear() { points_.clear(); }
  void add(const Breakpoint& point) { points_.push_back(point); }
  size_t size() const { return points_.size(); }

  // The entering variable; or null if even flipping all leaves more than `excused` infeasibility.
  const Breakpoint* choose(double infeasibility, double excused, double tolerance) {
    // The heap gives up its least to its end, so the points passed lie behind it, last first.
    const auto later = [](const Breakpoint& a, const Breakpoint& b) { return a.ratio > b.ratio; };
    Breakpoint *const first = points_.data(), *const last = first + points_.size(), *end = last;
    std::make_heap(first, end, later);
    while (end != first && infeasibility > excused) {
      std::pop_heap(first, end--, later);
      infeasibility -= end->relief;
    }
    if (infeasibility > excused) return nullptr;

    Breakpoint *const stop = end, *best = stop;
    for (double limit = stop->ratio + tolerance / stop->pivot;
         end != first && first->ratio <= limit;) {
      std::pop_heap(first, end--, later);
      limit = lesser(limit, end->ratio + tolerance / end->pivot);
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
};

}  // namespace turbo
