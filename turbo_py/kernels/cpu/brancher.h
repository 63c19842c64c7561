// Follows the Strategy on one thread.
#pragma once

#include <vector>

#include "../branching.h"

namespace turbo {

template <class T>
class Brancher {
 public:
  Brancher(const Strategy& strategy, const T* store)
      : strategy_(strategy), store_(store), slot_failures_(strategy.slot_count) {}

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
  i32 select(i32 first, i64& steps) const {
    if (strategy_.slots[first].variable_choice == kInputOrder) return first;
    u64 best_rank = ~0ULL;
    i32 best = first;
    const i32 end = strategy_.slots[first].phase_end;
    for (i32 index = first; index < end; ++index) {
      const Slot& slot = strategy_.slots[index];
      if (!can_split(store_, slot.variable)) continue;
      const u64 candidate = rank(strategy_, slot, store_, slot_failures_[index]);
      if (candidate < best_rank) best_rank = candidate, best = index;
    }
    steps -= (end - first) / 4;
    return best;
  }

  const Strategy& strategy_;
  const T* store_;
  std::vector<u32> slot_failures_;
};

}  // namespace turbo
