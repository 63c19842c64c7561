// One thread's part in a search.
#pragma once

#include "../problem.h"
#include "shared_state.h"

namespace turbo {

constexpr i64 kTicksPerClockReading = 1 << 12;

class Worker {
 public:
  virtual ~Worker() = default;

  // `run` then works on this task, and returns early when it ends.
  virtual void begin(const SearchTask& task) = 0;

  // Searches for about `slice`, or until `capacity` solutions have been written to `solutions`.
  virtual void run(Clock::duration slice, i64* solutions, i32 capacity) = 0;

  // The lower bound of each view, in the problem's bits. Its address does not change.
  virtual const void* store() const = 0;

  // True also after `run` has thrown.
  const Report& report() const { return report_; }

 protected:
  // All the ticks taken: of propagation, branching and analysis.
  u64 ticks() const { return granted_ - ticks_left_; }

  void grant(i64 ticks) {
    granted_ += ticks - ticks_left_;
    ticks_left_ = ticks;
  }

  // At a root, which speaks only of solutions that reach the cutoff.
  template <class T>
  void note_dual_bound(const Trail<T>& root, i32 objective, i64 cutoff) {
    if (objective >= 0) report_.dual_bound = greater<i64>(root.high(objective), cutoff - 1);
  }

  void close_slice(SharedState& shared) {
    report_.ticks = ticks();
    report_.cutoff = shared.cutoff();
    report_.exhausted = shared.exhausted();
    report_.out_of_nodes = shared.out_of_nodes();
  }

  Report report_{};
  i64 ticks_left_ = 0;  // Left until the clock is read.
  size_t inequalities_read_ = 0;

 private:
  u64 granted_ = 0;
};

}  // namespace turbo
