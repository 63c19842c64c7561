// A sum of rows with float coefficients that is a valid inequality in spite of rounding (Neumaier
// and Shcherbina, 2004). Nothing rests on the multipliers' being right.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "../clamped_term.h"

namespace turbo {

// As in base/real_rows.py, without guards.
struct RealRows {
  const i64 *starts, *columns;
  const double *coefficients, *limits;
  const double* doubts;  // A proof widens each limit by this.
  const bool* equal;
  i64 count;

  i64 size() const { return starts[count]; }
};

// As ROUNDING in base/real_rows.py. The data may be off by so many of those to start with.
constexpr double kRounding = 0x1p-52;
constexpr i32 kDataRoundings = 8;

class SafeSum {
 public:
  void clear(i64 width) {
    for (const i32 column : used_) totals_[column] = {};
    totals_.resize(width);
    used_.clear();
    limit_ = {};
    doubt_ = 0;
  }

  // An inequality takes no negative multiplier.
  void add(const RealRows& rows, i64 row, double multiplier) {
    if (!(std::abs(multiplier) < 1e30) || !(multiplier > 0 || (multiplier < 0 && rows.equal[row])))
      return;
    limit_.add(multiplier * rows.limits[row]);
    doubt_ += std::abs(multiplier) * rows.doubts[row];
    for (i64 at = rows.starts[row]; at < rows.starts[row + 1]; ++at) {
      Total& total = totals_[rows.columns[at]];
      if (!total.count) used_.push_back(rows.columns[at]);
      total.add(multiplier * rows.coefficients[at]);
    }
  }

  // A column is within these at the root, and is a view of the engine's less a shift; or its view
  // is -1, and it counts as little as it can.
  struct Column {
    double low, high;
    i64 view, shift;
  };

  // The same in integers: the terms' total is at most the result. `describe` gives each Column.
  template <class Describe>
  i64 inequality(Describe describe, std::vector<ClampedTerm>& terms) {
    Total room = limit_;
    room.add(doubt_);
    double spans = 0;
    for (const i32 number : used_) {
      const Column column = describe(number);
      Total& total = totals_[number];
      // Whatever the true coefficient, the term is then at least the new one times the column.
      const double error = total.error();
      total.value += column.low >= 0 ? -error : column.high <= 0 ? error : 0;
      if (column.low < 0 && column.high > 0) room.add(error * greater(-column.low, column.high));
      room.add(-total.value * (total.value > 0 ? column.low : column.high));
      if (column.view >= 0) spans += std::abs(total.value) * (column.high - column.low);
    }
    terms.clear();
    const double limit = room.value + room.error();
    if (limit < 0) return -1;
    if (!(limit < spans)) return 0;
    // A power of 2, so that it rounds nothing. No term is negative, so each may be rounded down.
    const double scale = std::ldexp(1, kBits - std::max(std::ilogb(spans), -900));
    for (const i32 number : used_) {
      const Column column = describe(number);
      if (column.view < 0 || column.low == column.high) continue;
      const double total = totals_[number].value;
      const i64 size = i64(std::abs(total) * scale);
      const i64 floor = i64(column.low) + column.shift, cap = i64(column.high) + column.shift;
      if (size > kNoise / (cap - floor)) {
        terms.push_back(total < 0 ? ClampedTerm{column.view ^ 1, size, -cap, -floor}
                                  : ClampedTerm{column.view, size, floor, cap});
      }
    }
    return i64(limit * scale);
  }

 private:
  // All spans together have about so many bits. One of no more than this is the rounding of a zero.
  static constexpr i32 kBits = 58;
  static constexpr i64 kNoise = 1 << 12;

  struct Total {
    double value = 0, size = 0;
    i32 count = 0;

    void add(double term) { value += term, size += std::abs(term), ++count; }
    double error() const { return (count + kDataRoundings) * kRounding * size; }
  };

  std::vector<Total> totals_;
  std::vector<i32> used_;
  Total limit_;
  double doubt_ = 0;
};

}  // namespace turbo
