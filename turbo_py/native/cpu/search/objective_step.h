// Larger steps on the objective. While solutions come easily, the search first asks for twice the
// last improvement.
#pragma once

#include "../../interval.h"

namespace turbo {

class ObjectiveStep {
 public:
  void note_solution(i64 value) {
    streak_ = streak_ > 0 && conflicts_ < kPatience ? streak_ + 1 : 1;
    gain_ = streak_ >= kLeastStreak && value > value_ ? u64(value) - u64(value_) : 0;
    value_ = value;
    conflicts_ = 0;
  }

  // Returns true when the step under way is given up.
  bool note_conflict() {
    if (++conflicts_ < kPatience || !gain_) return false;
    gain_ = 0;
    return true;
  }

  // The bound to ask for, if any, of an objective that lies in low..high.
  bool aim(i64 low, i64 high, i64& target) const {
    const u64 halfway = (u64(high) - u64(low)) / 2;
    target = low + i64(gain_ > halfway / 2 ? halfway : gain_ ? 2 * gain_ - 1 : 0);
    return target > low;
  }

 private:
  static constexpr i64 kPatience = 30, kLeastStreak = 3;

  i64 value_ = 0, streak_ = 0, conflicts_ = 0;
  u64 gain_ = 0;
};

}  // namespace turbo
