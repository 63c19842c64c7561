// One thread's part in a search.
#pragma once

#include "problem.h"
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

  // True also after `run` has thrown.
  const Report& report() const { return report_; }

 protected:
  Report report_{};
};

}  // namespace turbo
