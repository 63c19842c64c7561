// Finds Hall intervals: those with as many items inside them as they have values.
//
// By increasing upper bound, each item takes the least free value from its lower bound on. A run of
// taken values that reaches that upper bound is such an interval.
#pragma once

#include "../../interval.h"
#include "order.h"

namespace turbo {

class HallSweep {
 public:
  explicit HallSweep(size_t count) : orders_{Order(count), Order(count)}, items_(count) {}

  // An item that `may_repeat` takes no value.
  void set(i32 i, Interval<i64> values, bool may_repeat = false) {
    items_[i] = {{values.low, -values.high}, 0, may_repeat};
  }

  // On side 1, all values are negated.
  Interval<i64> values(i32 i, i32 side) const {
    return {items_[i].lows[side], -items_[i].lows[!side]};
  }

  // After `set`.
  void sort() {
    for (const i32 side : {0, 1})
      by_low_[side] = &orders_[side].by([&](i32 i) { return items_[i].lows[side]; });
  }

  // Tells `closed` of each item whose lower bound is in a Hall interval of earlier items, and of
  // that interval. It ends when that returns false. An item that lies inside finds no value.
  template <class Closed>
  bool run(i32 side, Closed closed) {
    lay_out_slots(side);
    halls_.clear();
    for (auto i = by_low_[!side]->rbegin(); i != by_low_[!side]->rend(); ++i) {
      const Interval<i64> own = values(*i, side);
      const auto hall = std::partition_point(
          halls_.begin(), halls_.end(), [&](Interval<i64> each) { return each.high < own.low; });
      if (hall != halls_.end() && hall->low <= own.low) {
        if (!closed(*i, *hall)) return false;
        if (hall->high >= own.high) continue;
      }
      if (items_[*i].may_repeat) continue;
      const Interval<i64> run = take(items_[*i].slot);
      if (run.high != own.high) continue;
      while (!halls_.empty() && halls_.back().low >= run.low) halls_.pop_back();
      halls_.push_back(run);
    }
    return true;
  }

 private:
  struct Item {
    i64 lows[2];  // On both sides.
    i32 slot;     // The first that it can take.
    bool may_repeat;
  };

  // A value that may be taken. The two ends of a run of taken ones know each other.
  struct Slot {
    i64 value;
    i32 next_free, other_end;
  };

  void lay_out_slots(i32 side) {
    slots_.clear();
    i32 first = 0;
    for (const i32 i : *by_low_[side]) {
      if (items_[i].may_repeat) continue;
      const i64 low = items_[i].lows[side];
      const i64 value = slots_.empty() ? low : greater(low, slots_.back().value + 1);
      slots_.push_back({value, i32(slots_.size()), -1});
      while (slots_[first].value < low) ++first;
      items_[i].slot = first;
    }
  }

  // Takes the first free slot from this one on, and returns the run of values that it is then in.
  Interval<i64> take(i32 slot) {
    while (slots_[slot].next_free != slot) {
      slot = slots_[slot].next_free = slots_[slots_[slot].next_free].next_free;
    }
    const auto end_beyond = [&](i32 step) {
      const size_t next = slot + step;
      const bool joins = next < slots_.size() && slots_[next].other_end >= 0 &&
                         slots_[next].value == slots_[slot].value + step;
      return joins ? slots_[next].other_end : slot;
    };
    const i32 first = end_beyond(-1), last = end_beyond(1);
    slots_[slot] = {slots_[slot].value, lesser<i32>(slot + 1, slots_.size() - 1), slot};
    slots_[first].other_end = last;
    slots_[last].other_end = first;
    return {slots_[first].value, slots_[last].value};
  }

  Order orders_[2];
  const std::vector<i32>* by_low_[2] = {};
  std::vector<Item> items_;
  std::vector<Slot> slots_;
  std::vector<Interval<i64>> halls_;
};

}  // namespace turbo
