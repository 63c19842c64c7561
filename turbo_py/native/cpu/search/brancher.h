// Follows the Strategy on one thread.
#pragma once

#include <vector>

#include "../state/propagation.h"

namespace turbo {

template <class T>
class Brancher {
 public:
  Brancher(const Problem& problem, const Propagation<T>& network)
      : strategy_(problem.strategy),
        store_(network.store()),
        marks_(problem.sees_marks && problem.disequality_count ? &network.disequalities()
                                                               : nullptr),
        slot_failures_(strategy_.slot_count) {}

  // In `haste`, a variable is chosen among the first few that are unfixed.
  void configure(u64 seed, bool haste) {
    strategy_.seed = seed;
    horizon_ = haste ? kHorizon : strategy_.slot_count;
  }

  // The next split after `path`, or false if every variable is fixed. Its work counts as `ticks`.
  bool next(const std::vector<Decision>& path, Decision& decision, i64& ticks) const {
    const i32 from = path.empty() ? 0 : path.back().first_unfixed;
    i32 first = from;
    while (first < strategy_.slot_count && !can_split(store_, strategy_.slots[first].variable))
      ++first;
    ticks -= (first - from) / 4;
    if (first == strategy_.slot_count) return false;
    if (path.empty() || !pin(path.back(), store_, decision))
      decision = split_slot(select(first, ticks), first, ticks);
    return true;
  }

  Decision split_slot(i32 index, i32 first_unfixed, i64& ticks) const {
    Decision decision = split(alone(index, ticks), store_, 0, first_unfixed);
    decision.slot = index;
    return decision;
  }

  u64 count_values(i32 index, i64& ticks) const {
    const Strategy own = alone(index, ticks);
    return Values<T>(own, *own.slots, store_).size();
  }

  void note_failure(const std::vector<Decision>& path) {
    if (!path.empty() && path.back().slot >= 0) ++slot_failures_[path.back().slot];
  }

 private:
  static constexpr i32 kHorizon = 256;

  // A strategy with only this slot, whose holes include the values that disequalities have marked.
  Strategy alone(i32 index, i64& ticks) const {
    Strategy own = strategy_;
    const Slot& slot = *(own.slots += index);
    ticks -= (slot.holes_end - slot.holes_begin) / 16;
    if (!marks_ || !marks_->has(2 * slot.variable)) return own;
    const Hole *hole = own.holes + slot.holes_begin, *end = own.holes + slot.holes_end;
    const Interval<T> values = domain(store_, slot.variable);
    holes_.clear();
    marks_->each_mark(slot.variable, values.low, values.high, [&](i64 value) {
      for (; hole != end && hole->low < value; ++hole) holes_.push_back(*hole);
      holes_.push_back({value, value, -1});
    });
    ticks -= holes_.size() / 8;
    holes_.insert(holes_.end(), hole, end);
    slot_ = slot;
    slot_.holes_begin = 0;
    slot_.holes_end = holes_.size();
    own.slots = &slot_;
    own.holes = holes_.data();
    return own;
  }

  i32 select(i32 first, i64& ticks) const {
    if (strategy_.slots[first].variable_choice == kInputOrder) return first;
    u64 best_rank = ~0ULL;
    i32 best = first;
    const i32 end = strategy_.slots[first].phase_end;
    i32 index = first;
    for (i32 left = horizon_; index < end && left > 0; ++index) {
      const Slot& slot = strategy_.slots[index];
      if (!can_split(store_, slot.variable)) continue;
      --left;
      const bool by_bound = slot.variable_choice == kSmallest || slot.variable_choice == kLargest;
      const Strategy own =
          by_bound ? Strategy{&slot, strategy_.holes, 0, 1, 1, -1} : alone(index, ticks);
      const u64 candidate =
          rank(*own.slots, Values<T>(own, *own.slots, store_), slot_failures_[index]);
      if (candidate < best_rank) best_rank = candidate, best = index;
    }
    ticks -= (index - first) / 4;
    return best;
  }

  Strategy strategy_;
  i32 horizon_ = strategy_.slot_count;
  const T* store_;
  const Disequalities<T>* marks_;  // Null if there are none to see.
  std::vector<u32> slot_failures_;
  mutable Slot slot_{};
  mutable std::vector<Hole> holes_;
};

}  // namespace turbo
