// Puts a stop, or a pickup and its delivery, where that costs least.
#pragma once

#include "local/tour.h"

namespace turbo {

// As compile/local/dimensions.py has it.
constexpr i32 kMaxDimensions = 8;

class Insertion {
 public:
  TURBO_INLINE Insertion(Tour& tour, Assignment& values, Random& random)
      : tour_(tour), model_(tour.model), values_(values), random_(random) {}

  // It is no delivery. Returns the change in the arcs' costs.
  TURBO_INLINE i64 insert(i32 stop) {
    const Stop& own = model_.stops[stop];
    stop_ = stop;
    delivery_ = own.delivery;
    best_ = {own.is_optional && !random_.one_in(kInsists) ? 0 : kNoArc, 0, -1, -1};
    if (delivery_ < 0 && model_.count > kFewStops) try_nearby();
    if (delivery_ >= 0 || model_.count <= kFewStops || best_.excess > 0) try_everywhere();
    if (best_.after < 0 && own.is_optional) return 0;
    if (best_.after < 0) best_ = {0, 0, model_.anchors[0], stop};
    const i64 first = splice(stop, best_.after);
    return delivery_ < 0 ? first : first + splice(delivery_, best_.delivery_after);
  }

 private:
  // With so few, every place is tried. One place in so many is overlooked, for variety: the blinks
  // of Christiaens and Vanden Berghe (2020). One time in so many, an optional stop is put in at a
  // loss.
  static constexpr i32 kFewStops = 128, kBlink = 100, kInsists = 4;

  // What it adds to the dimensions' gaps counts first, and then what it adds to the cost.
  struct Place {
    i64 excess, cost;
    i32 after, delivery_after;
  };

  TURBO_INLINE bool is_better(i64 excess, i64 cost) const {
    return excess < best_.excess || (excess == best_.excess && cost < best_.cost);
  }

  TURBO_INLINE i64 detour(i32 from, i32 stop, i32 to) const {
    return tour_.cost(from, stop) + tour_.cost(stop, to) - tour_.cost(from, to) - idle_cost(stop);
  }

  TURBO_INLINE i64 idle_cost(i32 stop) const {
    return model_.stops[stop].is_optional ? tour_.cost(stop, stop) : 0;
  }

  TURBO_OUTLINE i64 splice(i32 stop, i32 from) {
    const i32 to = tour_.next(from);
    tour_.link(from, stop);
    tour_.link(stop, to);
    tour_.refresh(from, to);
    return detour(from, stop, to);
  }

  TURBO_INLINE void try_nearby() {
    TURBO_ROLLED
    for (i32 rank = 0; rank < model_.neighbour_count; ++rank) {
      const i32 near = model_.neighbours[stop_ * model_.neighbour_count + rank];
      if (!tour_.is_visited(near)) continue;
      try_after(near);
      try_after(tour_.previous(near));
    }
    TURBO_ROLLED
    for (i32 number = 0; number < model_.anchor_count; ++number) {
      const i32 anchor = model_.anchors[number];
      try_after(anchor);
      if (!tour_.is_anchor(tour_.previous(anchor))) try_after(tour_.previous(anchor));
    }
    // This sends it on to try everywhere.
    if (best_.cost > kNoArc / 2 || !is_near_any()) best_.excess += best_.after >= 0;
  }

  // While a tour is being built, all of a stop's neighbours may be missing.
  TURBO_INLINE bool is_near_any() const {
    TURBO_ROLLED
    for (i32 rank = 0; rank < model_.neighbour_count; ++rank) {
      if (tour_.is_visited(model_.neighbours[stop_ * model_.neighbour_count + rank])) return true;
    }
    return false;
  }

  TURBO_INLINE void try_everywhere() {
    i32 from = model_.anchors[0];
    do {
      try_after(from);
      from = tour_.next(from);
    } while (from != model_.anchors[0]);
  }

  TURBO_OUTLINE void try_after(i32 from) {
    const i32 to = tour_.next(from);
    const i64 cost = detour(from, stop_, to);
    ++values_.ticks;
    // A forbidden arc is worse than any gap.
    const i64 base = tour_.cost(from, stop_) == kNoArc ? kFar : 0;
    // A delivery right after its pickup may do away with a forbidden arc.
    if (!is_better(base, delivery_ < 0 ? cost : lesser(cost, kFar))) return;
    Window windows[kMaxDimensions];
    i64 excess = base;
    TURBO_ROLLED
    for (i32 dimension = 0; dimension < model_.dimensions; ++dimension) {
      windows[dimension] = tour_.forward(from, dimension);
    }
    excess -= joining(windows, from, to);
    excess += advance(windows, from, stop_);
    if (delivery_ < 0) {
      offer(excess + joining(windows, stop_, to), cost, from, -1);
    } else {
      try_deliveries(windows, excess, cost, from);
    }
  }

  // Follows the route from the pickup on.
  TURBO_INLINE void try_deliveries(Window* windows, i64 excess, i64 cost, i32 pickup_after) {
    for (i32 from = stop_, to = tour_.next(pickup_after); excess <= best_.excess;
         to = tour_.next(to)) {
      const i64 both = cost + detour(from, delivery_, to);
      if (is_better(greater<i64>(excess, 0), both)) {
        Window copies[kMaxDimensions];
        TURBO_ROLLED
        for (i32 each = 0; each < model_.dimensions; ++each) copies[each] = windows[each];
        const i64 reached = excess + advance(copies, from, delivery_);
        offer(reached + joining(copies, delivery_, to), both, pickup_after, from);
      }
      if (tour_.is_anchor(to)) return;
      excess += advance(windows, from, to);
      from = to;
    }
  }

  TURBO_INLINE void offer(i64 excess, i64 cost, i32 after, i32 delivery_after) {
    excess = greater<i64>(excess, cost > kNoArc / 2 ? kFar : 0);
    if (!is_better(excess, cost) || (best_.excess == 0 && random_.one_in(kBlink))) return;
    best_ = {excess, cost, after, delivery_after};
  }

  // Carries the windows along an arc. Returns the gaps at its head.
  TURBO_OUTLINE i64 advance(Window* windows, i32 from, i32 to) {
    i64 gaps = 0;
    TURBO_ROLLED
    for (i32 dimension = 0; dimension < model_.dimensions; ++dimension) {
      const Window reached = tour_.onward(windows[dimension], from, to, dimension);
      gaps += Tour::gap(reached, tour_.bounds(to, dimension));
      windows[dimension] = Tour::within(reached, tour_.bounds(to, dimension));
    }
    values_.ticks += model_.dimensions;
    return gaps;
  }

  // The gaps between these windows and the rest of the route from `to` on.
  TURBO_OUTLINE i64 joining(const Window* windows, i32 from, i32 to) {
    i64 gaps = 0;
    TURBO_ROLLED
    for (i32 dimension = 0; dimension < model_.dimensions; ++dimension) {
      gaps += Tour::gap(tour_.onward(windows[dimension], from, to, dimension),
                        tour_.backward(to, dimension));
    }
    values_.ticks += model_.dimensions;
    return gaps;
  }

  Tour& tour_;
  const RouteModel& model_;
  Assignment& values_;
  Random& random_;
  i32 stop_ = 0, delivery_ = 0;
  Place best_{};
};

}  // namespace turbo
