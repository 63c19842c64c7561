// Whether learning pays. A clause that names nearly every decision says little more than
// backtracking does, at several times the cost.
#pragma once

#include "../../interval.h"

namespace turbo {

struct ClauseSample {
  static constexpr i64 kCostlyReads = 1500;
  static constexpr double kPoorShare = 0.85, kPoorShareIfCostly = 0.45;

  // `depth` is the number of decisions at the conflict, and `reads` what its analysis looked at.
  void add(i64 glue, i64 depth, i64 reads) {
    ++count;
    all_glue += glue;
    all_depth += depth;
    all_reads += reads;
  }

  bool is_poor() const {
    const bool costly = all_reads > kCostlyReads * count;
    return all_glue > (costly ? kPoorShareIfCostly : kPoorShare) * all_depth;
  }

  i64 count = 0, all_glue = 0, all_depth = 0, all_reads = 0;
};

// When a depth-first search learns: while its clauses are poor, most failures go unexplained.
class Pace {
 public:
  // The audit changes pace often, so that small problems see both.
  explicit Pace(bool checking) : sample_size_(checking ? 8 : 1000) {}

  bool learns() const { return rest_ == 0; }

  void note_clause(i64 glue, i64 depth, i64 reads) {
    sample_.add(glue, depth, reads);
    if (sample_.count < sample_size_ && sample_.all_reads < kReadsOfSample) return;
    const bool is_poor = sample_.is_poor();
    if (is_poor) rest_ = rests_per_clause_ * sample_.count;
    rests_per_clause_ = is_poor ? lesser(2 * rests_per_clause_, kMostRests) : kLeastRests;
    sample_ = {};
  }

  void note_failure() { rest_ -= rest_ > 0; }

 private:
  // The failures without learning for each with it. They double with each poor sample in a row.
  static constexpr i64 kLeastRests = 15, kMostRests = 120;
  static constexpr i64 kReadsOfSample = 500'000;

  const i64 sample_size_;
  ClauseSample sample_;
  i64 rest_ = 0, rests_per_clause_ = kLeastRests;
};

}  // namespace turbo
