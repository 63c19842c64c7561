// Moves on a tour. Each gives a stop a new successor, most often a near one, and returns whether it
// has made a tour for the graph to judge. `may_cost` sees the change in the arcs' costs first.
#pragma once

#include "local/rebuild.h"

namespace turbo {

class RouteMoves {
 public:
  TURBO_INLINE RouteMoves(Memory& memory, const RouteModel& model, Assignment& values,
                          Random& random)
      : model_(model),
        random_(random),
        values_(values),
        tour_(memory, model, values),
        rebuild_(memory, tour_, values, random) {}

  TURBO_INLINE void construct() {
    rebuild_.construct();
    tour_.publish();
  }

  TURBO_INLINE void load(const i64* solution) {
    // The positions lead round the tour. If they are one short, it closes through the anchor.
    const auto at = [&](i32 position) {
      position %= model_.count;
      return position < model_.position_count ? named(solution[model_.positions[position]])
                                              : model_.anchors[0];
    };
    for (i32 position = 0; model_.position_count && position < model_.count; ++position) {
      tour_.link(at(position), at(position + 1));
    }
    for (i32 stop = 0; stop < model_.count; ++stop) {
      const i32 node = model_.stops[stop].successor;
      if (node >= 0) tour_.link(stop, named(solution[node]));
      tour_.reset_windows(stop);
    }
    // Where no stop must be visited, the solution may leave out the one that is the anchor.
    const i32 anchor = model_.anchors[0];
    for (i32 stop = 0; stop < model_.count && tour_.next(anchor) == anchor; ++stop) {
      if (tour_.next(stop) == stop) continue;
      tour_.link(anchor, tour_.next(stop));
      tour_.link(stop, anchor);
    }
    tour_.refresh(anchor, anchor);
    tour_.publish();
  }

  TURBO_INLINE i32 any_stop() { return random_.below(model_.count); }

  // The segment after the stop trades places with one that starts at its new successor. Either may
  // be the rest of a route, which is 2-opt*. Or the first is empty, which is Or-opt.
  template <class Filter>
  TURBO_INLINE bool exchange_segments(i32 stop, Filter may_cost) {
    const i32 first = partner(stop);
    if (first < 0 || tour_.is_anchor(first)) return false;
    const bool takes_tails = model_.anchor_count > 1 && random_.one_in(4);
    const i32 last =
        extend(first, takes_tails ? model_.count : random_.scale(kLongestSegment) - 1, stop);
    const i32 before = tour_.previous(first), after = tour_.next(last),
              own_first = tour_.next(stop);
    const bool is_swap =
        (takes_tails || random_.one_in(2)) && !tour_.is_anchor(own_first) && after != stop;
    const i32 own_last =
        !is_swap ? stop
                 : extend(own_first,
                          takes_tails ? model_.count : random_.scale(kLongestSegment) - 1, first);
    const i32 own_after = tour_.next(own_last);
    if (own_after == first) return false;
    i64 change = cost(stop, first) + cost(last, own_after) - cost(before, first) -
                 cost(last, after) - cost(own_last, own_after);
    change += is_swap ? cost(before, own_first) + cost(own_last, after) - cost(stop, own_first)
                      : cost(before, after);
    if (change > kNoArc / 2 || !may_cost(change)) return false;
    tour_.link(stop, first);
    tour_.link(last, own_after);
    tour_.link(before, is_swap ? own_first : after);
    if (is_swap) tour_.link(own_last, after);
    tour_.refresh(stop, own_after);
    tour_.refresh(before, after);
    tour_.publish();
    return true;
  }

  // Reverses a part of a route. The filter takes the costs to be symmetric.
  template <class Filter>
  TURBO_INLINE bool two_opt(i32 stop, Filter may_cost) {
    i32 other = partner(stop);
    if (other < 0) return false;
    if (random_.one_in(2)) {
      stop = tour_.previous(stop);
      other = tour_.previous(other);
    }
    const i32 own_next = tour_.next(stop), other_next = tour_.next(other);
    if (own_next == other || other_next == stop) return false;
    const i64 joined = lesser(cost(stop, other), cost(other, stop)) +
                       lesser(cost(own_next, other_next), cost(other_next, own_next));
    const i64 change = joined - cost(stop, own_next) - cost(other, other_next);
    if (change > kNoArc / 2 || !may_cost(change)) return false;
    // One of the two paths between the arcs may lack an anchor.
    for (i32 one = own_next, two = other_next; !tour_.is_anchor(one) || !tour_.is_anchor(two);) {
      ++values_.ticks;
      if (!tour_.is_anchor(one) && (one = tour_.next(one)) == other_next)
        return reverse(stop, other_next);
      if (!tour_.is_anchor(two) && (two = tour_.next(two)) == own_next)
        return reverse(other, own_next);
    }
    return false;
  }

  template <class Filter>
  TURBO_INLINE bool rebuild(i32 stop, Filter may_cost) {
    if (!may_cost(rebuild_.around(stop))) return false;
    tour_.publish();
    return true;
  }

  TURBO_INLINE void finish(bool commits) { tour_.finish(commits); }

 private:
  static constexpr i32 kLongestSegment = 15;

  TURBO_INLINE i64 cost(i32 from, i32 to) const { return tour_.cost(from, to); }

  // Labels rise with the stops.
  TURBO_INLINE i32 named(i64 label) const {
    i32 low = 0;
    for (i32 high = model_.count - 1; low < high;) {
      const i32 middle = (low + high) / 2;
      if (model_.stops[middle].label < label) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  // A new successor, or -1. Nearness says less where the arcs are not the whole objective.
  TURBO_OUTLINE i32 partner(i32 stop) {
    values_.ticks += 4;
    const bool is_near = !tour_.is_anchor(stop) && !random_.one_in(model_.is_objective ? 32 : 2);
    const i32 rank = random_.below(1 + random_.below(1 + random_.below(model_.neighbour_count)));
    const i32 other =
        is_near ? model_.neighbours[stop * model_.neighbour_count + rank] : any_stop();
    const bool is_new = other != stop && other != tour_.next(stop);
    return is_new && tour_.is_visited(stop) && tour_.is_visited(other) ? other : -1;
  }

  // The stop so many steps on, or else the last before an anchor or the `barrier`.
  TURBO_OUTLINE i32 extend(i32 stop, i32 steps, i32 barrier) {
    for (; steps > 0 && tour_.next(stop) != barrier && !tour_.is_anchor(tour_.next(stop));
         --steps) {
      values_.ticks += steps % 2;
      stop = tour_.next(stop);
    }
    return stop;
  }

  // The stops between these two.
  TURBO_OUTLINE bool reverse(i32 before, i32 after) {
    i32 head = after;
    for (i32 stop = tour_.next(before); stop != after;) {
      const i32 following = tour_.next(stop);
      tour_.link(stop, head);
      head = stop;
      stop = following;
    }
    tour_.link(before, head);
    tour_.refresh(before, after);
    tour_.publish();
    return true;
  }

  const RouteModel& model_;
  Random& random_;
  Assignment& values_;
  Tour tour_;
  Rebuild rebuild_;
};

}  // namespace turbo
