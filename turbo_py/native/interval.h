// Integer intervals and their saturating arithmetic. Read by the C++ and the CUDA compiler.
#pragma once

#ifdef __CUDACC__
#define TURBO_INLINE __device__ __forceinline__
#else
#define TURBO_INLINE inline
#endif

namespace turbo {

// The run-time CUDA compiler has no standard library, so these are spelled out.
using i32 = int;
using u32 = unsigned;
using i64 = long long;
using u64 = unsigned long long;

// kInfinity stands for every value from there on. As an upper bound it means "none"; as a lower
// bound it means "at least this". So [kInfinity, kInfinity] is not a single value.
template <class T>
constexpr T kInfinity = sizeof(T) == 8 ? T((1LL << 62) + 1) : T(1 << 30);

// The host picks 32 bits only when every root bound is finite. Sums of two bounds then fit.
template <class T>
constexpr bool kMayBeInfinite = sizeof(T) == 8;

// From sm_90 on, NVIDIA's assembler fuses two 32-bit minima, or maxima, into one instruction, and
// may drop the sign of a negated operand: min(min(a, -b), c) becomes min(a, b, c). It cannot fuse
// across the addition of a zero that it does not know.
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 900
__constant__ i32 opaque_zero;

template <class T>
TURBO_INLINE T unfused(T extreme) {
  return sizeof(T) == 4 ? extreme + opaque_zero : extreme;
}
#else
template <class T>
TURBO_INLINE T unfused(T extreme) {
  return extreme;
}
#endif

template <class T>
TURBO_INLINE T lesser(T a, T b) {
  return unfused(a < b ? a : b);
}

template <class T>
TURBO_INLINE T greater(T a, T b) {
  return unfused(a < b ? b : a);
}

template <class T>
TURBO_INLINE bool is_finite(T bound) {
  return !kMayBeInfinite<T> || (-kInfinity<T> < bound && bound < kInfinity<T>);
}

// The sum of two lower bounds.
template <class T>
TURBO_INLINE T add_low(T a, T b) {
  if (kMayBeInfinite<T>) {
    if (a == -kInfinity<T> || b == -kInfinity<T>) return -kInfinity<T>;
    if (a > 0 && b > kInfinity<T> - a) return kInfinity<T>;
    if (a < 0 && b < -kInfinity<T> - a) return -kInfinity<T>;
  }
  return a + b;
}

// The sum of two upper bounds.
template <class T>
TURBO_INLINE T add_high(T a, T b) {
  return -add_low<T>(-a, -b);
}

// The product of two lower, or of two upper, bounds. Neither is negative.
template <class T>
TURBO_INLINE T times(T a, T b) {
  if (kMayBeInfinite<T> && (a | b) >> 31 && a != 0 && b > kInfinity<T> / a) return kInfinity<T>;
  return T(lesser<i64>(i64(a) * b, kInfinity<T>));
}

// A lower bound on floor(a / b), from a lower bound a >= 0 and an upper bound b > 0.
template <class T>
TURBO_INLINE T divide_low(T a, T b) {
  return is_finite(b) ? a / b : 0;
}

// An upper bound on floor(a / b), from an upper bound a >= 0 and a lower bound b > 0.
template <class T>
TURBO_INLINE T divide_high(T a, T b) {
  return is_finite(a) ? a / b : a;
}

template <class T>
struct Interval {
  T low, high;

  TURBO_INLINE bool empty() const { return low > high; }
  TURBO_INLINE bool fixed() const { return low == high && is_finite(low); }
  TURBO_INLINE Interval operator-() const { return {-high, -low}; }
  TURBO_INLINE bool operator==(Interval other) const {
    return low == other.low && high == other.high;
  }

  TURBO_INLINE void remove_below(T bound) { low = greater(low, bound); }
  TURBO_INLINE void remove_above(T bound) { high = lesser(high, bound); }

  TURBO_INLINE void meet(Interval other) {
    remove_below(other.low);
    remove_above(other.high);
  }

  TURBO_INLINE void join(Interval other) {
    low = lesser(low, other.low);
    high = greater(high, other.high);
  }
};

template <class T>
TURBO_INLINE Interval<T> operator+(Interval<T> a, Interval<T> b) {
  return {add_low(a.low, b.low), add_high(a.high, b.high)};
}

// A store holds one lower bound per view. View 2v is the variable v and view 2v + 1 is -v, so
// every change is "raise a bound", and view ^ 1 is the opposite view.
template <class T>
TURBO_INLINE Interval<T> domain(const T* store, i32 variable) {
  return {store[2 * variable], -store[2 * variable + 1]};
}

}  // namespace turbo
