// Ticks for the redundant propagators that have no credit.
//
// A greedy dive has no failures to earn credit by, and one missed pruning can leave it in a subtree
// that only the sleeping propagator refutes. So the first failure of a depth-first search opens the
// reserve. It closes when it is spent, or once the search keeps failing for other reasons.
#pragma once

#include "../../interval.h"

namespace turbo {

class Reserve {
 public:
  explicit Reserve(i64 ticks) : ticks_(ticks) {}

  bool is_open() const { return has_failed_ && ticks_ > 0 && patience_ > 0; }

  // Any failure of the search.
  void note_failure() {
    has_failed_ = true;
    patience_ -= patience_ > 0;
  }

  // For one run of a propagator.
  void pay(i64 ticks, bool consistent) {
    ticks_ -= ticks;
    if (!consistent) patience_ += kPatienceOfRefutation;
  }

 private:
  // In failures.
  static constexpr i64 kFirstPatience = 200, kPatienceOfRefutation = 2;

  i64 ticks_, patience_ = kFirstPatience;
  bool has_failed_ = false;
};

}  // namespace turbo
