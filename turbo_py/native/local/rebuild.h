// Ruin and recreate: strings of nearby stops leave the tour, and are inserted again one by one
// (Christiaens and Vanden Berghe, 2020). The first tour is built the same way.
#pragma once

#include "local/insertion.h"

namespace turbo {

class Rebuild {
 public:
  TURBO_INLINE Rebuild(Memory& memory, Tour& tour, Assignment& values, Random& random)
      : tour_(tour),
        model_(tour.model),
        random_(random),
        insertion_(tour, values, random),
        absent_(memory.cold.take<Absent>(tour.model.count)),
        spared_(memory.cold, tour.model.count) {}

  TURBO_INLINE void construct() {
    for (i32 stop = 0; stop < model_.count; ++stop) {
      tour_.link(stop, stop);
      tour_.reset_windows(stop);
      if (!tour_.is_anchor(stop)) note_absent(stop);
    }
    TURBO_ROLLED
    for (i32 number = 0; number < model_.anchor_count; ++number) {
      tour_.link(model_.anchors[number], model_.anchors[(number + 1) % model_.anchor_count]);
    }
    tour_.refresh(model_.anchors[0], model_.anchors[0]);
    recreate();
  }

  // Returns the change in the arcs' costs.
  TURBO_OUTLINE i64 around(i32 centre) {
    const i32 longest = 1 + random_.below(kLongestString);
    i32 strings = 1 + random_.below(kMostStrings);
    i64 change = 0;
    spared_.clear();
    for (i32 rank = -1; rank < model_.neighbour_count && strings > 0; ++rank) {
      const i32 stop =
          rank < 0 ? centre : model_.neighbours[centre * model_.neighbour_count + rank];
      if (spared_.has(stop) || tour_.is_anchor(stop)) continue;
      if (tour_.is_visited(stop)) {
        change += remove_string(stop, 1 + random_.below(longest));
        --strings;
      } else {
        note_absent(stop);
      }
    }
    return change + recreate();
  }

 private:
  // So many stops on either side of a string stay, so that the next string is on another route.
  static constexpr i32 kLongestString = 12, kMostStrings = 4, kSpared = 6;

  struct Absent {
    i64 urgency;
    i32 stop;
  };

  TURBO_INLINE void note_absent(i32 stop) {
    spared_.add(stop);
    if (model_.stops[stop].pickup < 0) absent_[absent_count_++].stop = stop;
  }

  TURBO_INLINE i64 remove_string(i32 stop, i32 length) {
    for (i32 before = random_.below(length); before > 0 && !tour_.is_anchor(tour_.previous(stop));
         --before) {
      stop = tour_.previous(stop);
    }
    const i32 from = tour_.previous(stop);
    i64 change = 0;
    i32 partners[kLongestString], partner_count = 0;
    for (; length > 0 && !tour_.is_anchor(tour_.next(from)); --length) {
      const Stop& own = model_.stops[tour_.next(from)];
      if (greater(own.pickup, own.delivery) >= 0)
        partners[partner_count++] = greater(own.pickup, own.delivery);
      change += remove(tour_.next(from));
    }
    tour_.refresh(from, tour_.next(from));
    TURBO_ROLLED
    for (i32 step = 0, back = from, on = from; step < kSpared; ++step) {
      spared_.add(back);
      if (!tour_.is_anchor(back)) back = tour_.previous(back);
      if (!tour_.is_anchor(tour_.next(on))) spared_.add(on = tour_.next(on));
    }
    while (partner_count > 0) {
      const i32 partner = partners[--partner_count], before = tour_.previous(partner);
      if (!tour_.is_visited(partner)) continue;
      change += remove(partner);
      tour_.refresh(before, tour_.next(before));
    }
    return change;
  }

  TURBO_OUTLINE i64 remove(i32 stop) {
    const i32 from = tour_.previous(stop), to = tour_.next(stop);
    tour_.link(from, to);
    tour_.link(stop, stop);
    tour_.reset_windows(stop);
    note_absent(stop);
    const i64 idle = model_.stops[stop].is_optional ? tour_.cost(stop, stop) : 0;
    return tour_.cost(from, to) + idle - tour_.cost(from, stop) - tour_.cost(stop, to);
  }

  TURBO_INLINE i64 recreate() {
    const i32 rule = random_.below(4);
    TURBO_ROLLED
    for (i32 number = 0; number < absent_count_; ++number) {
      absent_[number].urgency = urgency(absent_[number].stop, rule);
    }
    i64 change = 0;
    while (absent_count_ > 0) {
      Absent& last = absent_[--absent_count_];
      TURBO_ROLLED
      for (i32 number = 0; number < absent_count_; ++number) {
        if (absent_[number].urgency > last.urgency) exchange(absent_[number], last);
      }
      change += insertion_.insert(last.stop);
    }
    return change;
  }

  // The furthest from a depot come first, or those with the least room, or any.
  TURBO_INLINE i64 urgency(i32 stop, i32 rule) {
    if (rule == 0 && model_.anchor_count > 1) {
      return lesser(tour_.cost(model_.anchors[0], stop), tour_.cost(stop, model_.anchors[0]));
    }
    if (rule > 1 || model_.dimensions == 0) return random_.next();
    i64 room = 0;
    TURBO_ROLLED
    for (i32 dimension = 0; dimension < model_.dimensions; ++dimension) {
      room += tour_.bounds(stop, dimension).high - tour_.bounds(stop, dimension).low;
    }
    return -room * 256 + random_.below(256);
  }

  Tour& tour_;
  const RouteModel& model_;
  Random& random_;
  Insertion insertion_;
  Absent* absent_;
  i32 absent_count_ = 0;
  Marks spared_;
};

}  // namespace turbo
