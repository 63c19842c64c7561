// A term of a derived inequality. Read by the C++ and the CUDA compiler.
#pragma once

#include "interval.h"

namespace turbo {

// coefficient * (how far the view lies above the floor, up to the cap). For a literal, the cap is
// floor + 1.
struct ClampedTerm {
  i64 view, coefficient, floor, cap;

  TURBO_INLINE i64 at(i64 bound) const { return greater(floor, lesser(bound, cap)); }
  TURBO_INLINE i64 value(i64 bound) const { return coefficient * (at(bound) - floor); }
  TURBO_INLINE i64 span() const { return coefficient * (cap - floor); }
};

}  // namespace turbo
