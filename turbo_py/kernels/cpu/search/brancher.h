// Follows the Strategy on one thread.
#pragma once

#include <vector>

#include "../../branching.h"

namespace turbo {

template <class T>
class Brancher {
 public:
  Brancher(const Strategy& strategy, const T* store)
      : strategy_(strategy), store_(store), slot_failures_(strategy.slot_count) {}

  // In `haste`, a variable is chosen among the first few that are unfixed.
  void configure(u64 seed, bool haste) {
    strategy_.seed = seed;
    horizon_ = haste ? kHorizon : strategy_.slot_count;
  }

  // The next split after `path`, or false if every variable is fixed. Its work counts as `steps`.
  bool next(const std::vector<Decision>& path, Decision& decision, i64& steps) const {
    const i32 from = path.empty() ? 0 : path.back().first_unfixed;
    i32 first = from;
    while (first < strategy_.slot_count && !can_split(store_, strategy_.slots[first].variable))
      ++first;
    steps -= (first - from) / 4;
    if (first == strategy_.slot_count) return false;
    if (path.empty() || !pin(path.back(), store_, decision)) {
      decision = split(strategy_, store_, select(first, steps), first);
    }
    return true;
  }

  void note_failure(const std::vector<Decision>& path) {
    if (!path.empty() && path.back().slot >= 0) ++slot_failures_[path.back().slot];
  }

 private:
  static constexpr i32 kHorizon = 256;

  i32 select(i32 first, i64& steps) const {
    if (strategy_.slots[first].variable_choice == kInputOrder) return first;
    u64 best_rank = ~0ULL;
    i32 best = first;
    const i32 end = strategy_.slots[first].phase_end;
    i32 index = first;
    for (i32 left = horizon_; index < end && left > 0; ++index) {
      const Slot& slot = strategy_.slots[index];
      if (!can_split(store_, slot.variable)) continue;
      --left;
      const u64 candidate = rank(strategy_, slot, store_, slot_failures_[index]);
      if (candidate < best_rank) best_rank = candidate, best = index;
    }
    steps -= (index - first) / 4;
    return best;
  }

  Strategy strategy_;
  i32 horizon_ = strategy_.slot_count;
  const T* store_;
  std::vector<u32> slot_failures_;
};

}  // namespace turbo
