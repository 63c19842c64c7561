// What lp/simplex.py calls. Running out of memory gives a null, false or negative result.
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
  return simplex->keep_rows(rows), true;
} catch (const std::bad_alloc&) {
  return false;
}

// `numbers` has the columns' lower bounds, which become the point; their upper bounds; and room for
// the rows' multipliers. Returns four times the work, plus the verdict.
TURBO_EXPORT i64 turbo_simplex_solve(DualSimplex* simplex, i32 columns, double* numbers,
                                     i64 work) try {
  for (i32 column = 0; column < columns; ++column)
    simplex->set_bounds(column, numbers[column], numbers[columns + column]);
  const DualSimplex::Verdict verdict = simplex->solve(work);
  simplex->write_point(numbers);
  simplex->write_multipliers(verdict, numbers + 2 * columns);
  return 4 * simplex->take_work() + verdict;
} catch (const std::bad_alloc&) {
  return -1;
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
