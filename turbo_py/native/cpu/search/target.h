// Target phases (Biere and Fleury, 2020): the search heads back to the longest trail that had no
// conflict. That is near a solution more often than the latest trail is.
#pragma once

#include <limits>
#include <vector>

#include "../state/trail.h"

namespace turbo {

template <class T>
class Target {
 public:
  explicit Target(size_t views) : views_(views) {}

  // The trail's first `size` events have no conflict. Returns the ticks that it took.
  i64 note_conflict(const Trail<T>& trail, size_t size) {
    if (++conflicts_ % kPeriod == 0) record_ = 0;
    if (size <= record_) return 0;
    record_ = size;
    lows_.resize(views_, kUnknown);
    for (const i32 view : raised_) lows_[view] = kUnknown;
    raised_.resize(size);
    for (size_t i = 0; i < size; ++i) lows_[raised_[i] = trail[i].view] = trail[i].after;
    return size / 8;
  }

  bool denies(Literal<T> literal) const {
    return !lows_.empty() && lows_[literal.view ^ 1] >= (!literal).bound;
  }

 private:
  // After so many conflicts, a shorter trail may take its place.
  static constexpr u64 kPeriod = 2000;
  static constexpr T kUnknown = std::numeric_limits<T>::min();

  size_t views_, record_ = 0;
  u64 conflicts_ = 0;
  std::vector<T> lows_;  // By view.
  std::vector<i32> raised_;
};

}  // namespace turbo
