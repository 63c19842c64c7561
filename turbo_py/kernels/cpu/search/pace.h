// When a depth-first search learns. A clause that names nearly every decision says little more than
// backtracking does, at several times the cost. While clauses are like that, most failures go
// unexplained.
#pragma once

#include "../../interval.h"

namespace turbo {

class Pace {
 public:
  // The checking mode changes pace often, so that small problems see both.
  explicit Pace(bool checking) : sample_(checking ? 8 : 1000) {}

  bool learns() const { return rest_ == 0; }

  void note_clause(i64 glue, i64 depth) {
    glue_ += glue;
    depth_ += depth;
    if (++learned_ < sample_) return;
    if (glue_ > kPoorShare * depth_) rest_ = kRestsPerClause * sample_;
    learned_ = glue_ = depth_ = 0;
  }

  void note_failure() { rest_ -= rest_ > 0; }

 private:
  static constexpr i64 kRestsPerClause = 15;
  static constexpr double kPoorShare = 0.85;

  const i64 sample_;
  i64 learned_ = 0, glue_ = 0, depth_ = 0, rest_ = 0;
};

}  // namespace turbo
