// The trail positions that a conflict analysis has yet to look at, latest first.
#pragma once

#include <vector>

#include "../../portable.h"

namespace turbo {

// A reason lies before what it explains, so one pass over the bits finds them all.
class OpenPositions {
 public:
  void reserve(size_t positions) { words_.resize(positions / 64 + 1); }
  bool empty() const { return count_ == 0; }

  // It must not be open already.
  void push(u32 position) {
    words_[position / 64] |= u64(1) << position % 64;
    last_ = greater(last_, position / 64);
    ++count_;
  }

  i32 top() {
    while (!words_[last_]) --last_;
    return 64 * last_ + highest_bit(words_[last_]);
  }

  i32 pop() {
    const u32 position = top();
    words_[last_] ^= u64(1) << position % 64;
    if (--count_ == 0) last_ = 0;
    return position;
  }

 private:
  std::vector<u64> words_;
  u32 last_ = 0, count_ = 0;  // No later word has a bit set.
};

}  // namespace turbo
