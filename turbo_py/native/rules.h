// The interval propagators of x = y op z. Read by the C++ and the CUDA compiler.
//
// Each is reductive, sound, monotone, and complete on singletons. Monotonicity makes the fixpoint
// independent of the order of propagation, which is why the two engines visit the same nodes.
// The common ones choose values and do not branch, so that the lanes of a warp stay together.
#pragma once

#include "interval.h"

namespace turbo {

// As in network/network.py.
enum Op : i32 { kAdd, kMul, kDiv, kMod, kMin, kMax, kEq, kLe };

// Aligned, so that the device reads it in one load.
struct alignas(16) Constraint {
  i32 op, x, y, z;
};

template <class T>
struct Domains {
  Interval<T> x, y, z;

  TURBO_INLINE bool empty() const { return x.empty() || y.empty() || z.empty(); }
  TURBO_INLINE bool operator==(const Domains& d) const {
    return (difference(x, d.x) | difference(y, d.y) | difference(z, d.z)) == 0;
  }

 private:
  // Its bits compare six bounds without a branch.
  TURBO_INLINE static T difference(Interval<T> one, Interval<T> other) {
    return (one.low ^ other.low) | (one.high ^ other.high);
  }
};

template <class T>
TURBO_INLINE void add(Interval<T>& x, Interval<T>& y, Interval<T>& z) {
  const Interval<T> sum = y + z, first = x + -z, second = x + -y;
  x.meet(sum);
  y.meet(first);
  z.meet(second);
}

// Narrows y in x = y * z, where nothing is negative.
template <class T>
TURBO_INLINE void factor(Interval<T> x, Interval<T>& y, Interval<T> z) {
  if (x.low > times(y.low, z.high) || !is_finite(x.low)) {
    y.remove_below(divide_low<T>(x.low - 1, z.high) + 1);
  }
  if (z.low > 0 && x.high < times(y.high, z.low)) y.remove_above(x.high / z.low);
}

template <class T>
TURBO_INLINE void multiply_naturals(Interval<T>& x, Interval<T>& y, Interval<T>& z) {
  x.meet({times(y.low, z.low), times(y.high, z.high)});
  if (x.empty()) return;
  factor(x, y, z);
  if (!y.empty()) factor(x, z, y);
}

template <class T>
TURBO_INLINE Interval<T> quotient(Interval<T> y, Interval<T> z) {
  return {divide_low(y.low, z.high), divide_high(y.high, z.low)};
}

// x * z <= y < (x + 1) * z.
template <class T>
TURBO_INLINE void divide_naturals(Interval<T>& x, Interval<T>& y, Interval<T>& z) {
  x.meet(quotient(y, z));
  if (x.empty()) return;
  const T next = add_high<T>(x.high, 1);
  y.meet({times(x.low, z.low), add_high<T>(times(next, z.high), -1)});
  if (y.empty()) return;
  z.remove_below(add_low<T>(divide_low(y.low, next), 1));
  if (x.low > 0) z.remove_above(divide_high(y.high, x.low));
}

// Moves the bounds of y to the nearest values whose remainder by `modulus` lies in x.
template <class T>
TURBO_INLINE void align(Interval<T> x, Interval<T>& y, T modulus) {
  const T first = y.low % modulus, last = y.high % modulus;
  if (first < x.low) y.low = add_low<T>(y.low, x.low - first);
  if (first > x.high) y.low = add_low<T>(y.low, modulus - first + x.low);
  if (!is_finite(y.high)) return;
  if (last > x.high) y.high -= last - x.high;
  if (last < x.low) y.high -= last + (modulus - x.high);
}

// y = q * z + x for some q, and x < z.
template <class T>
TURBO_INLINE void modulo_naturals(Interval<T>& x, Interval<T>& y, Interval<T>& z) {
  x.remove_above(lesser(y.high, add_high<T>(z.high, -1)));
  if (x.empty()) return;
  y.remove_below(x.low);
  z.remove_below(add_low<T>(x.low, 1));
  if (y.low > x.high) z.remove_above(add_high<T>(y.high, -x.low));
  if (z.empty()) return;
  if (z.fixed()) align(x, y, z.low);
  if (y.empty()) return;
  const Interval<T> q = quotient(y, z);
  if (!q.fixed()) return;
  Interval<T> multiple{times(q.low, z.low), times(q.low, z.high)};
  add(y, x, multiple);
}

// The three rules above, for any signs: the hull of what each pair of signs of y and z allows.
// Division truncates, and a remainder has the sign of the dividend.
template <class T>
TURBO_INLINE void by_sign(i32 op, Domains<T>& d) {
  const Interval<T> none{kInfinity<T>, -kInfinity<T>};
  Domains<T> hull{none, none, none};
  for (int negative_y = d.y.high < 0; negative_y <= (d.y.low < 0); ++negative_y) {
    for (int negative_z = d.z.high < 0; negative_z <= (d.z.low < 0); ++negative_z) {
      const bool negative_x = op == kMod ? negative_y : negative_y != negative_z;
      Domains<T> part{negative_x ? -d.x : d.x, negative_y ? -d.y : d.y, negative_z ? -d.z : d.z};
      part.x.remove_below(0);
      part.y.remove_below(negative_y);
      part.z.remove_below(negative_z || op != kMul);
      if (part.empty()) continue;
      if (op == kMul) multiply_naturals(part.x, part.y, part.z);
      if (op == kDiv) divide_naturals(part.x, part.y, part.z);
      if (op == kMod) modulo_naturals(part.x, part.y, part.z);
      if (part.empty()) continue;
      hull.x.join(negative_x ? -part.x : part.x);
      hull.y.join(negative_y ? -part.y : part.y);
      hull.z.join(negative_z ? -part.z : part.z);
    }
  }
  d = hull;
}

template <class T>
TURBO_INLINE void maximum(Interval<T>& x, Interval<T>& y, Interval<T>& z) {
  x.meet({greater(y.low, z.low), greater(y.high, z.high)});
  y.remove_above(x.high);
  z.remove_above(x.high);
  z.remove_below(y.high < x.low ? x.low : z.low);
  y.remove_below(z.high < x.low ? x.low : y.low);
}

template <class T>
TURBO_INLINE void minimum(Domains<T>& d) {
  Domains<T> mirror{-d.x, -d.y, -d.z};
  maximum(mirror.x, mirror.y, mirror.z);
  d = {-mirror.x, -mirror.y, -mirror.z};
}

// An interval can lose a value only at its ends.
template <class T>
TURBO_INLINE void exclude(Interval<T>& y, Interval<T> z, bool differ) {
  const bool loses = differ && z.fixed();
  y.low += loses && y.low == z.low;
  y.high -= loses && y.high == z.low;
}

template <class T>
TURBO_INLINE void equal(Interval<T>& x, Interval<T>& y, Interval<T>& z) {
  const bool same = y.fixed() && z.fixed() && y.low == z.low;
  x.meet({same, y.low <= z.high && z.low <= y.high});
  y.meet(x.low == 1 ? z : y);
  z = x.low == 1 ? y : z;
  exclude(y, z, x.high == 0);
  exclude(z, y, x.high == 0);
}

template <class T>
TURBO_INLINE void less_equal(Interval<T>& x, Interval<T>& y, Interval<T>& z) {
  x.meet({y.high < z.low || (y.high == z.low && is_finite(y.high)), y.low <= z.high});
  const bool holds = x.low == 1, fails = x.high == 0;
  const Interval<T> for_y{fails ? add_low<T>(z.low, 1) : y.low, holds ? z.high : y.high};
  const Interval<T> for_z{holds ? y.low : z.low, fails ? add_high<T>(y.high, -1) : z.high};
  y.meet(for_y);
  z.meet(for_z);
}

// Narrows three domains, of which some may be empty. Returns false if they hold no solution.
// One call need not reach the rule's own fixpoint.
template <class T>
TURBO_INLINE bool narrow(i32 op, Domains<T>& d) {
  // Commonest first. A card would take longer over the jump table of a switch.
  if (op < kMul) {
    add(d.x, d.y, d.z);
  } else if (op > kEq) {
    less_equal(d.x, d.y, d.z);
  } else if (op > kMax) {
    equal(d.x, d.y, d.z);
  } else if (op > kMin) {
    maximum(d.x, d.y, d.z);
  } else if (op > kMod) {
    minimum(d);
  } else if (op == kMul && (d.y.low | d.z.low) >= 0 && !d.empty()) {
    multiply_naturals(d.x, d.y, d.z);
  } else {
    by_sign(op, d);
  }
  return !d.empty();
}

// For domains that `narrow` leaves as they are. If true, it leaves all narrower ones alone too.
template <class T>
TURBO_INLINE bool entailed(i32 op, const Domains<T>& d) {
  const Interval<T> x = d.x, y = d.y, z = d.z, zero{0, 0};
  if (!x.fixed()) return false;
  if (op == kMin) return y.high == x.low || z.high == x.low;
  if (op == kMax) return y.low == x.low || z.low == x.low;
  if (op == kLe) return x.low == 1 ? y.high <= z.low : y.low > z.high;
  if (op == kEq && x.low == 0) return y.high < z.low || z.high < y.low;
  return (op == kMul && (y == zero || z == zero)) || (y.fixed() && z.fixed());
}

}  // namespace turbo
