// Restarts within a task, as in Glucose: when the latest clauses have more glue than usual.
#pragma once

#include "../../interval.h"

namespace turbo {

class GlueRestarts {
 public:
  void note_clause(i32 glue) {
    ++since_;
    count_ = lesser(count_ + 1, kLongWindow);
    recent_ += (glue - recent_) / kShortWindow;
    usual_ += (glue - usual_) / count_;
  }

  // True once for each restart.
  bool take() {
    if (since_ < kLeastConflicts || recent_ <= kMargin * usual_) return false;
    since_ = 0;
    return true;
  }

 private:
  static constexpr i64 kLeastConflicts = 20, kShortWindow = 32, kLongWindow = 4096;
  static constexpr double kMargin = 1.1;

  i64 since_ = 0, count_ = 0;
  double recent_ = 0, usual_ = 0;  // Moving averages.
};

}  // namespace turbo
