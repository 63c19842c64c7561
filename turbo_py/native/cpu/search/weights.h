// Branching on whole decision variables, after dom/wdeg (Boussemart et al., 2004). A variable gains
// weight from each conflict that has one of its bounds or values. The most weight for each value
// that is left goes next.
#pragma once

#include <vector>

#include "brancher.h"

namespace turbo {

template <class T>
class Weights {
 public:
  explicit Weights(const Problem& problem) : owners_(problem.variable_count, kNone) {
    const Strategy& strategy = problem.strategy;
    for (i32 index = 0; index < strategy.slot_count; ++index) {
      const Slot& slot = strategy.slots[index];
      if (!slot.weighted) continue;
      for (i32 at = slot.holes_begin; at < slot.holes_end; ++at) {
        const i32 literal = strategy.holes[at].guard;
        if (literal >= 0 && owners_[literal] == kNone) owners_[literal] = entries_.size();
      }
      owners_[slot.variable] = entries_.size();
      entries_.push_back({1, 0, slot.variable, index});
    }
  }

  void bump(i32 variable) {
    if (owners_[variable] == kNone) return;
    Entry& entry = entries_[owners_[variable]];
    if (entry.last_bump != increment_) entry.weight += entry.last_bump = increment_;
  }

  void decay() {
    increment_ /= kDecay;
    if (increment_ < 1e100) return;
    for (Entry& entry : entries_) entry.weight *= 1e-100;
    increment_ *= 1e-100;
  }

  // Its slot, or -1 if all are fixed.
  i32 heaviest(const Brancher<T>& brancher, const T* store, i64& ticks) const {
    i32 best = kNone;
    double most = -1;
    for (const Entry& entry : entries_) {
      if (entry.weight <= 2 * most || !can_split(store, entry.variable)) continue;
      const double score = entry.weight / brancher.count_values(entry.slot, ticks);
      if (score > most) most = score, best = entry.slot;
    }
    ticks -= entries_.size() / 8;
    return best;
  }

 private:
  static constexpr double kDecay = 0.999;
  static constexpr i32 kNone = -1;

  struct Entry {
    double weight, last_bump;
    i32 variable, slot;
  };

  std::vector<i32> owners_;  // By variable: the entry that it is, or whose value it stands for.
  std::vector<Entry> entries_;
  double increment_ = 1;
};

}  // namespace turbo
