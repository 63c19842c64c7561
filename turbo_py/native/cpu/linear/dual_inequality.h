// From the simplex's multipliers to a valid inequality. They are rounded to integers, and the rows
// are added up exactly, so nothing rests on their being right.
#pragma once

#include <algorithm>
#include <cmath>

#include "../../clamped_term.h"
#include "../../portable.h"
#include "program.h"

namespace turbo {

// The arrays have room for each row, and for each column.
struct DualInequality {
  i64 *multipliers, *totals;
  ClampedTerm* terms;
  i64 total_limit;  // Of the sum of totals * columns.
  i64 size, limit;  // The same inequality in the engine's terms.
};

// As MAX_EXACT in network/inequality.py.
constexpr double kMaxExact = 0x1p60;
// A term this small beside the objective's, or the largest, is only the rounding of a zero.
constexpr double kNoise = 0x1p-32;

inline void add_up_rows(const Program& program, const double* suggested, DualInequality& dual) {
  const LinearRows& rows = program.rows;
  const auto weight = [&](i64 row) {
    const bool usable = std::abs(suggested[row]) < 1e30 && (rows.equal[row] || suggested[row] > 0);
    return usable ? suggested[row] : 0;
  };
  double magnitude = 1e-100;
  for (i64 row = 0; row < rows.count; ++row)
    magnitude += std::abs(weight(row)) * greater(program.magnitudes[row], 1.0);
  // Rounding towards zero keeps the magnitude within the exact range.
  const double scale = kMaxExact / 2 / magnitude;
  std::fill_n(dual.totals, program.width, 0);
  dual.total_limit = 0;
  for (i64 row = 0; row < rows.count; ++row) {
    const i64 multiplier = dual.multipliers[row] = i64(weight(row) * scale);
    if (multiplier == 0) continue;
    dual.total_limit += multiplier * rows.limits[row];
    for (i64 at = rows.starts[row]; at < rows.starts[row + 1]; ++at)
      dual.totals[rows.columns[at]] += multiplier * rows.coefficients[at];
  }
}

// For the audit: whether the rows take these multipliers, and add up without overflow.
inline bool is_exact(const Program& program, const DualInequality& dual) {
  const LinearRows& rows = program.rows;
  i64 magnitude = 0;
  for (i64 row = 0; row < rows.count; ++row) {
    const i64 multiplier = std::abs(dual.multipliers[row]);
    if (dual.multipliers[row] < 0 && !rows.equal[row]) return false;
    i64 own = std::abs(rows.limits[row]);
    for (i64 at = rows.starts[row]; at < rows.starts[row + 1]; ++at) {
      const i64 column = rows.columns[at];
      const i64 reach = std::max<i64>({-program.lows[column], program.highs[column], 1});
      if (!add_product(own, std::abs(rows.coefficients[at]), reach)) return false;
    }
    if (!add_product(magnitude, multiplier, own)) return false;
  }
  return magnitude <= kMaxExact;
}

// With continuous columns, it is valid by a margin for rounding. It sets no multipliers or totals.
inline void derive_safe_inequality(const Program& program, const double* suggested,
                                   DualInequality& dual) {
  SafeSum sum;
  std::vector<ClampedTerm> terms;
  sum.clear(program.width);
  for (i64 row = 0; row < program.real_rows.count; ++row)
    sum.add(program.real_rows, row, suggested[row]);
  const auto describe = [&](i32 at) -> SafeSum::Column {
    return {program.real_lows[at], program.real_highs[at], program.views[at], program.shifts[at]};
  };
  dual.limit = sum.inequality(describe, terms);
  dual.size = std::copy(terms.begin(), terms.end(), dual.terms) - dual.terms;
}

// At an optimum, it bounds the objective and has the reduced costs. Otherwise it may show that the
// node has no solution.
inline void derive_dual_inequality(const Program& program, const double* suggested,
                                   DualInequality& dual) {
  if (program.is_mixed()) return derive_safe_inequality(program, suggested, dual);
  add_up_rows(program, suggested, dual);
  i64 unit = program.objective < 0 ? 0 : std::abs(dual.totals[program.objective]);
  const bool has_objective = unit > 0;
  for (i64 column = 0; column < program.width && !has_objective; ++column)
    unit = greater(unit, std::abs(dual.totals[column]));

  // A column that the engine lacks, or that is noise, counts as little as it can.
  dual.size = 0, dual.limit = dual.total_limit;
  for (i64 column = 0; column < program.width; ++column) {
    const i64 total = dual.totals[column], view = program.views[column];
    if (total == 0) continue;
    const i64 low = program.lows[column], high = program.highs[column];
    dual.limit -= total * (total < 0 ? high : low);
    if (view < 0 || std::abs(total) * (high - low) <= kNoise * unit) continue;
    const i64 floor = low + program.shifts[column], cap = high + program.shifts[column];
    dual.terms[dual.size++] = total < 0 ? ClampedTerm{view ^ 1, -total, -cap, -floor}
                                        : ClampedTerm{view, total, floor, cap};
  }
}

}  // namespace turbo
