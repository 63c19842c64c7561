// The order in which threads and blocks take their steps.
#pragma once

#include <cstddef>
#include <cstdint>

namespace softgpu {

// Seed 0 is the even schedule: all take turns, as on a card with nothing else to do. Any other seed
// draws a temperament of its own, and then makes its choices at random.
class Schedule {
 public:
  Schedule(uint64_t seed, uint64_t launch) : even_(seed == 0), state_(seed * 1000003 + launch) {
    below(1);
    preemption_odds_ = 1 << below(7);
    longest_turn_ = 4 << 2 * below(7);
    window_ = below(2) ? SIZE_MAX : 1 + below(48);
  }

  bool even() const { return even_; }

  // Whether a thread gives way before a memory access.
  bool preempts() { return !even_ && below(preemption_odds_) == 0; }

  // How many steps a block takes before another may.
  uint64_t turn() { return even_ ? 2048 : 1 + below(longest_turn_); }

  // Which of the ready threads goes next, counted from the last to become ready. A narrow window
  // lets one warp run far ahead of the others.
  size_t pick(size_t ready) { return below(ready < window_ ? ready : window_); }

  size_t below(size_t limit) {
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return (state_ >> 32) * limit >> 32;
  }

 private:
  bool even_;
  uint64_t state_;
  size_t preemption_odds_, longest_turn_, window_;
};

}  // namespace softgpu
