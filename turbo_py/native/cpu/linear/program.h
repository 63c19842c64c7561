// A linear program in integers, as lp/lp.py lays it out; or one with continuous columns.
#pragma once

#include "../../simplex/safe_sum.h"

namespace turbo {

class DualSimplex;

// The sum of coefficients * columns is at most the limit or, if `equal`, is the limit.
struct LinearRows {
  const i64 *starts, *columns, *coefficients, *limits;
  const bool* equal;
  i64 count;

  i64 size() const { return starts[count]; }
};

struct Program {
  // A column is a view of the engine's, less a shift, within its bounds at the root. Only the
  // relaxation knows those whose view is -1.
  const i64 *views, *shifts, *lows, *highs;
  i64 width;

  // The simplex has the first. The others wait until they are violated.
  LinearRows rows, pool;
  const double* magnitudes;  // Of each row's terms and limit together.
  const double* tolerances;  // A row of the pool is violated if it is exceeded by more.

  // The column to optimise, or -1; whether more is better, as 1 or -1; its bounds in the simplex.
  i64 objective, sense, loose_low, loose_high;

  DualSimplex* simplex;
  const double *units, *scales;  // Its columns are in these units, and its rows times these.
  double cost_unit;

  // With continuous columns, these take the place of the rows, the pool and the bounds.
  RealRows real_rows, real_pool;
  const double *real_lows, *real_highs;
  bool counts_reals;  // The objective counts a continuous cost, so it need not be whole.

  bool is_mixed() const { return real_lows; }
  i64 height() const { return is_mixed() ? real_rows.count : rows.count; }
  i64 size() const { return is_mixed() ? real_rows.size() : rows.size(); }
};

// A stretch of the tree search.
struct Tree {
  const Program* program;
  // The pseudo-costs: for rounding each column down, then for rounding each up.
  double *averages, *counts;
  i64 cutoff;  // The program holds in the solutions that reach it.
  u64 seed;

  // It ends when one of these has run out.
  i64 nodes, conflicts, ticks;
  double credit;  // A result: how many of the conflicts came from the relaxation.
  bool diving;
  bool in_order;  // The strategy makes the decisions, and the relaxation only prunes.
};

}  // namespace turbo
