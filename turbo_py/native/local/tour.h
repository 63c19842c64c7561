// One tour through all stops, whose routes lie between anchors such as depots. It sets the
// successors in the graph, and the loads, times and vehicles that follow from them.
//
// Each such dimension has two windows at a stop: the values that the stops before it allow, and
// those that the stops after it allow. So an insertion is checked in constant time.
#pragma once

#include "local/assignment.h"

namespace turbo {

// The cost of an arc that the model forbids, and the transit of one that carries nothing.
constexpr i64 kNoArc = 1LL << 52;

struct Window {
  i64 low, high;
};

struct Stop {
  i64 label;                   // The value that names it.
  i64 costs;                   // Where the tables have the cost of its arc to each stop.
  i32 successor, predecessor;  // Nodes, or -1.
  i32 pickup, delivery;        // Its partner, which comes before or after it on one route; or -1.
  bool is_anchor, is_optional;
};

// A dimension at a stop. At the next stop, its value is the transit, plus this one's if it carries,
// plus something from `least` to `most`.
struct Gauge {
  i64 low, high, least, most;
  i64 transits, shift;  // Where the tables have the transit to each stop, less the shift.
  i32 node;             // Or -1 for a constant.
  bool carries;
};

// As compile/local/routes.py builds it.
struct RouteModel {
  const Stop* stops;
  const Gauge* gauges;  // By stop, and then by dimension.
  const i64* tables;
  const i32* anchors;     // In the order of a tour without other stops.
  const i32* neighbours;  // For each stop, the nearest.
  const i32* positions;   // Nodes that list the labels in the tour's order.
  i32 count, dimensions, anchor_count, neighbour_count, position_count;
  bool is_objective;  // Whether the arcs' costs are all of it.
};

class Tour {
 public:
  TURBO_INLINE Tour(Memory& memory, const RouteModel& model, Assignment& values)
      : model(model),
        values_(values),
        next_(memory, model.count),
        previous_(memory, model.count),
        forward_(memory, model.count * model.dimensions),
        backward_(memory, model.count * model.dimensions) {}

  TURBO_INLINE i32 next(i32 stop) const { return next_[stop]; }
  TURBO_INLINE i32 previous(i32 stop) const { return previous_[stop]; }
  TURBO_INLINE bool is_anchor(i32 stop) const { return model.stops[stop].is_anchor; }
  TURBO_INLINE bool is_visited(i32 stop) const { return next(stop) != stop || is_anchor(stop); }
  TURBO_INLINE i64 cost(i32 from, i32 to) const {
    return model.tables[model.stops[from].costs + to];
  }
  TURBO_INLINE Window forward(i32 stop, i32 dimension) const {
    return forward_[place(stop, dimension)];
  }
  TURBO_INLINE Window backward(i32 stop, i32 dimension) const {
    return backward_[place(stop, dimension)];
  }

  TURBO_INLINE const Gauge& gauge(i32 stop, i32 dimension) const {
    return model.gauges[place(stop, dimension)];
  }

  TURBO_INLINE Window bounds(i32 stop, i32 dimension) const {
    return {gauge(stop, dimension).low, gauge(stop, dimension).high};
  }

  // What a window at one end of an arc allows at the other.
  TURBO_INLINE Window onward(Window window, i32 from, i32 to, i32 dimension) const {
    const Gauge& own = gauge(from, dimension);
    const i64 transit = model.tables[own.transits + to];
    if (transit == kNoArc) return {-kFar, kFar};
    if (!own.carries) window = {0, 0};
    return {window.low + transit + own.shift + own.least,
            window.high + transit + own.shift + own.most};
  }

  TURBO_INLINE Window back(Window window, i32 from, i32 to, i32 dimension) const {
    const Gauge& own = gauge(from, dimension);
    const i64 transit = model.tables[own.transits + to];
    if (transit == kNoArc || !own.carries) return {-kFar, kFar};
    return {window.low - transit - own.shift - own.most,
            window.high - transit - own.shift - own.least};
  }

  // Where they do not meet, the nearest value within the limits: a time warp (Nagata et al., 2010).
  TURBO_INLINE static Window within(Window window, Window limits) {
    return {clamped(window.low, limits.low, limits.high),
            clamped(window.high, limits.low, limits.high)};
  }

  TURBO_INLINE static i64 gap(Window one, Window other) {
    return greater<i64>(greater(one.low - other.high, other.low - one.high), 0);
  }

  // A stop that is linked to itself is not visited. `refresh` must follow.
  TURBO_OUTLINE void link(i32 from, i32 to) {
    next_.edit(from) = to;
    previous_.edit(to) = from;
    ++values_.ticks;
  }

  // Brings the windows up to date, after arcs on the path from `first` to `last` have changed.
  TURBO_OUTLINE void refresh(i32 first, i32 last) {
    for (i32 dimension = 0; dimension < model.dimensions; ++dimension) {
      sweep<true>(first, last, dimension);
      sweep<false>(last, first, dimension);
    }
  }

  TURBO_INLINE void reset_windows(i32 stop) {
    for (i32 dimension = 0; dimension < model.dimensions; ++dimension) {
      forward_.edit(place(stop, dimension)) = bounds(stop, dimension);
      backward_.edit(place(stop, dimension)) = bounds(stop, dimension);
    }
  }

  // Sets the graph's sources.
  TURBO_OUTLINE void publish() {
    for (i32 edit = 0; edit < next_.edits(); ++edit) {
      const i32 from = next_.edited(edit);
      const Stop &tail = model.stops[from], &head = model.stops[next(from)];
      if (tail.successor >= 0) values_.set(tail.successor, head.label);
      if (head.predecessor >= 0) values_.set(head.predecessor, tail.label);
    }
    for (i32 edit = 0; edit < forward_.edits(); ++edit) publish(forward_.edited(edit));
    for (i32 edit = 0; edit < backward_.edits(); ++edit) publish(backward_.edited(edit));
    for (i32 position = 0, stop = model.anchors[0]; position < model.position_count; ++position) {
      stop = next(stop);
      values_.set(model.positions[position], model.stops[stop].label);
    }
    values_.ticks += model.position_count + forward_.edits() + backward_.edits();
  }

  TURBO_INLINE void finish(bool commits) {
    next_.finish(commits);
    previous_.finish(commits);
    forward_.finish(commits);
    backward_.finish(commits);
  }

  const RouteModel& model;

 private:
  TURBO_INLINE i32 place(i32 stop, i32 dimension) const {
    return stop * model.dimensions + dimension;
  }

  // As far as `through`, and then while windows change. A dimension that is carried round the whole
  // tour might never settle, so the steps are limited.
  template <bool kForward>
  TURBO_INLINE void sweep(i32 stop, i32 through, i32 dimension) {
    Staged<Window>& windows = kForward ? forward_ : backward_;
    Window window = windows[place(stop, dimension)];
    bool is_beyond = false;
    for (i32 steps = 2 * model.count; steps > 0; --steps) {
      const i32 other = kForward ? next(stop) : previous(stop);
      window =
          kForward ? onward(window, stop, other, dimension) : back(window, other, stop, dimension);
      window = within(window, bounds(other, dimension));
      stop = other;
      ++values_.ticks;
      is_beyond |= stop == through;
      const Window old = windows[place(stop, dimension)];
      if (window.low != old.low || window.high != old.high) {
        windows.edit(place(stop, dimension)) = window;
      } else if (is_beyond) {
        return;
      }
    }
  }

  // The least value that both windows allow.
  TURBO_INLINE void publish(i32 at) {
    const i32 node = model.gauges[at].node;
    if (node >= 0)
      values_.set(node, clamped(backward_[at].low, forward_[at].low, forward_[at].high));
  }

  Assignment& values_;
  Staged<i32> next_, previous_;
  Staged<Window> forward_, backward_;
};

}  // namespace turbo
