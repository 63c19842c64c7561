// One thread's part in a search.
#pragma once

#include "../problem.h"
#include "team.h"

namespace turbo {

constexpr i64 kStepsPerClockReading = 1 << 12;

class Worker {
 public:
  virtual ~Worker() = default;

  // `run` then works on this attempt, and returns early when it ends.
  virtual void begin(const Attempt& attempt) = 0;

  // Searches for about `slice`, or until `capacity` solutions have been written to `solutions`.
  virtual void run(Clock::duration slice, i64* solutions, i32 capacity) = 0;

  // The lower bound of each view, in the problem's bits. Its address does not change.
  virtual const void* store() const = 0;

  // True also after `run` has thrown.
  const Report& report() const { return report_; }

 protected:
  // All the steps taken: of propagation, branching and analysis.
  u64 effort() const { return granted_ - steps_; }

  void grant(i64 steps) {
    granted_ += steps - steps_;
    steps_ = steps;
  }

  // At a root, which speaks only of solutions that reach the goal.
  template <class T>
  void note_ceiling(const Trail<T>& root, i32 objective, i64 goal) {
    if (objective >= 0) report_.ceiling = greater<i64>(root.high(objective), goal - 1);
  }

  void close_slice(Team& team) {
    report_.effort = effort();
    report_.goal = team.goal();
    report_.exhausted = team.exhausted();
    report_.out_of_nodes = team.out_of_nodes();
  }

  Report report_{};
  i64 steps_ = 0;  // Left until the clock is read.
  size_t inequalities_read_ = 0;

 private:
  u64 granted_ = 0;
};

}  // namespace turbo
