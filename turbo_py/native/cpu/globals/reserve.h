// Ticks for the redundant propagators that have no credit.
//
// A greedy dive has no failures to earn credit by, and one missed pruning can leave it in a subtree
// that only the sleeping propagator refutes. So each failure of a depth-first search lets them all
// run, and each goes on for as long as it infers something. The reserve closes when it is spent, or
// once the search keeps failing for other reasons.
#pragma once

#include <vector>

#include "../../interval.h"

namespace turbo {

class Reserve {
 public:
  Reserve(i64 ticks, size_t propagators) : ticks_(ticks), idle_runs_(propagators, kMaxIdleRuns) {}

  bool pays_for(i32 propagator) const { return is_open() && idle_runs_[propagator] < kMaxIdleRuns; }

  // Any failure of the search.
  void note_failure() {
    if (!is_open()) return;
    --patience_;
    idle_runs_.assign(idle_runs_.size(), 0);
  }

  void pay(i32 propagator, i64 ticks, bool has_inferred, bool has_failed) {
    ticks_ -= ticks;
    idle_runs_[propagator] = has_inferred ? 0 : idle_runs_[propagator] + 1;
    if (has_failed) patience_ += kPatienceOfRefutation;
  }

 private:
  static constexpr i32 kMaxIdleRuns = 32;
  // In failures.
  static constexpr i64 kFirstPatience = 200, kPatienceOfRefutation = 2;

  bool is_open() const { return ticks_ > 0 && patience_ > 0; }

  i64 ticks_, patience_ = kFirstPatience;
  std::vector<i32> idle_runs_;  // By propagator: its runs since it inferred, or the search failed.
};

}  // namespace turbo
