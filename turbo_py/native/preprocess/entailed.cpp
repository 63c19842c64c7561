// Finds the ternary constraints that hold for all values in their domains.
#include "../portable.h"
#include "../rules.h"

namespace turbo {
namespace {

i64 magnitude(i64 value) { return greater(value, -value); }

// What the rules' own test leaves out, as too costly for a search. The result is fixed.
bool divides_alike(i32 op, const Domains<i64>& d) {
  if (d.z.low <= 0 && d.z.high >= 0) return false;
  const i64 k = d.x.low, least = lesser(magnitude(d.z.low), magnitude(d.z.high));
  if (op == kMod) return (d.z.fixed() && least == 1) || (d.y == d.x && magnitude(k) < least);
  // A quotient is monotone in each operand, so the corners decide.
  const auto gives_k = [&](i64 y) { return is_finite(y) && y / d.z.low == k && y / d.z.high == k; };
  return gives_k(d.y.low) && gives_k(d.y.high);
}

bool always_holds(i32 op, const Domains<i64>& d) {
  // Two infinite bounds do not say which value is the greater.
  if (!d.x.fixed() || (op == kLe && d.y.high == d.z.low && !is_finite(d.y.high))) return false;
  return entailed(op, d) || ((op == kDiv || op == kMod) && divides_alike(op, d));
}

}  // namespace

// Propagation must be at its fixpoint.
TURBO_EXPORT void turbo_find_entailed(const i64* low, const i64* high,
                                      const Constraint* constraints, i32 count, bool* found) {
  for (i32 i = 0; i < count; ++i) {
    const auto [op, x, y, z] = constraints[i];
    found[i] = always_holds(op, {{low[x], high[x]}, {low[y], high[y]}, {low[z], high[z]}});
  }
}

}  // namespace turbo
