// What Python hands to the local search: constraints of the form output = f(inputs).
#pragma once

#include "../../lists.h"

namespace turbo {

// As in constraints/targets/evaluator.py, which describes these.
enum class Function : i64 {
  kAtMost,
  kEqual,
  kDifferent,
  kLookup,
  kElement,
  kProduct,
  kQuotient,
  kRemainder,
  kMinimum,
  kMaximum,
};

// No value is further from zero, and no total of a sum overflows.
constexpr i64 kMaxLocalValue = 1LL << 40;

struct Term {
  i64 variable, coefficient;
};

struct Invariant {
  Function function;
  i64 output, constant, first_input, input_count;
};

struct Invariants {
  const Invariant* rows;
  const Term* inputs;
  const i64 *lows, *highs, *tables;
  const i64* order;      // All variables. Of those that nothing defines yet, the first is moved.
  const bool* solvable;  // For each variable, whether an equation may define it.
  i32 count, variable_count, table_size;

  Span<const Term> inputs_of(i32 row) const {
    const Term* first = inputs + rows[row].first_input;
    return {first, first + rows[row].input_count};
  }

  bool is_fixed(i64 variable) const { return lows[variable] == highs[variable]; }
};

}  // namespace turbo
