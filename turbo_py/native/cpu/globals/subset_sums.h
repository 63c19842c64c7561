// The totals of the subsets of some weights, up to a limit, as one bit for each total.
#pragma once

#include <vector>

#include "../../interval.h"
#include "../../portable.h"

namespace turbo {

class SubsetSums {
 public:
  // To those of no weights.
  void reset(i64 limit) {
    words_.assign(limit / 64 + 1, 0);
    words_[0] = 1;
  }

  size_t words() const { return words_.size(); }

  void add(i64 weight) {
    const size_t far = weight / 64, near = weight % 64;
    for (size_t at = words_.size(); at-- > far;) {
      const u64 carried = near && at > far ? words_[at - far - 1] >> (64 - near) : 0;
      words_[at] |= words_[at - far] << near | carried;
    }
  }

  // The least from this total on, or else one beyond the limit.
  i64 at_least(i64 total) const {
    total = greater<i64>(total, 0);
    for (; size_t(total / 64) < words_.size(); total += 64 - total % 64) {
      if (const u64 rest = words_[total / 64] >> total % 64) return total + lowest_bit(rest);
    }
    return total;
  }

  // The greatest up to this total, which lies between 0 and the limit.
  i64 at_most(i64 total) const {
    while (!(words_[total / 64] >> total % 64 & 1)) --total;
    return total;
  }

  // The interval ends at the limit or before it.
  bool meets(Interval<i64> totals) const { return at_least(totals.low) <= totals.high; }

 private:
  std::vector<u64> words_;
};

}  // namespace turbo
