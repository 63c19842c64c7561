// What lp/simplex.py calls. Running out of memory gives a null or false result.
#include <new>

#include "../portable.h"
#include "dual_simplex.h"

namespace turbo {

TURBO_EXPORT DualSimplex* turbo_simplex_new(i32 columns) try {
  return new DualSimplex(columns);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT void turbo_simplex_aim(DualSimplex* simplex, const double* costs) {
  simplex->set_costs(costs);
}

// `numbers` has each row's limit, then each row's room, and then the coefficients.
TURBO_EXPORT bool turbo_simplex_add(DualSimplex* simplex, i32 rows, const i64* starts,
                                    const i64* columns, const double* numbers) try {
  for (i32 row = 0; row < rows; ++row) {
    std::vector<Entry> terms;
    for (i64 at = starts[row]; at < starts[row + 1]; ++at)
      terms.push_back({i32(columns[at]), numbers[2 * rows + at]});
    simplex->add_row(std::move(terms), numbers[row], numbers[rows + row]);
  }
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT bool turbo_simplex_keep(DualSimplex* simplex, const bool* rows) try {
  simplex->keep_rows(rows);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

struct SimplexCall {
  const double *lows, *highs;
  double *point, *multipliers;
  i64 work;  // The most that it may do; afterwards, what it did.
  i32 column_count;
  i32 verdict;
};

TURBO_EXPORT bool turbo_simplex_solve(DualSimplex* simplex, SimplexCall* call) try {
  for (i32 column = 0; column < call->column_count; ++column)
    simplex->set_bounds(column, call->lows[column], call->highs[column]);
  const DualSimplex::Verdict verdict = simplex->solve(call->work);
  simplex->write_point(call->point);
  simplex->write_multipliers(verdict, call->multipliers);
  call->work = simplex->take_work();
  call->verdict = verdict;
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT void turbo_simplex_basis(const DualSimplex* simplex, i64* variables) {
  std::copy(simplex->basic_variables().begin(), simplex->basic_variables().end(), variables);
}

TURBO_EXPORT void turbo_simplex_inverse_row(DualSimplex* simplex, i32 row, double* multipliers) {
  const Doubles& inverse = simplex->inverse_row(row);
  std::copy(inverse.begin(), inverse.end(), multipliers);
}

TURBO_EXPORT void turbo_simplex_delete(DualSimplex* simplex) { delete simplex; }

}  // namespace turbo
