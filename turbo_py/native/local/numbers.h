// Integer arithmetic and random numbers, which come out the same on any hardware.
#pragma once

#include "interval.h"

#ifndef __CUDACC__
#include "portable.h"
#endif

namespace turbo {

#ifdef __CUDACC__
TURBO_INLINE i32 lowest_bit(u64 bits) { return __ffsll(bits) - 1; }
TURBO_INLINE i32 highest_bit(u64 bits) { return 63 - __clzll(bits); }
#endif

// No value of a walker is further from zero than 2^40. This stands for "no bound".
constexpr i64 kFar = 1LL << 50;

// Logarithms, and so penalties and energies, count in these parts of a bit.
constexpr i32 kBit = 256;

TURBO_INLINE i64 magnitude(i64 value) { return value < 0 ? -value : value; }

TURBO_INLINE i64 clamped(i64 value, i64 low, i64 high) { return lesser(greater(value, low), high); }

// To base 2, exact at the powers of 2 and linear between them. The value is positive.
TURBO_INLINE i32 logarithm(u64 value) {
  const i32 whole = highest_bit(value);
  return whole * kBit + i32(value << (63 - whole) >> 55) - kBit;
}

// Counter-based: its nth number is SplitMix64's hash of n and the seed. No expression may draw
// twice in an order that is left to the compiler.
class Random {
 public:
  // Each step of a walk has 2^24 numbers of its own, however many the earlier ones have drawn.
  TURBO_INLINE void start(u64 seed, u64 step) { counter_ = seed + (step << 24) * kIncrement; }

  TURBO_INLINE u32 next() {
    u64 bits = counter_ += kIncrement;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits >> 32;
  }

  TURBO_INLINE i32 below(i32 count) { return u64(next()) * count >> 32; }
  TURBO_INLINE bool one_in(i32 count) { return below(count) == 0; }

  // From 1 to `most`, and as often within each doubling as within the next.
  TURBO_INLINE i64 scale(i64 most) {
    const i64 least = 1LL << below(highest_bit(most) + 1);
    return least + within(lesser(least, most - least + 1));
  }

  TURBO_INLINE i64 within(i64 count) {
    if (count >> 31 == 0) return below(count);
    const u64 high = next();
    return (high << 32 | next()) % count;
  }

  // The rise in energy that the Metropolis rule accepts this time.
  TURBO_INLINE i32 allowance() { return 32 * kBit - logarithm(u64(next()) + 1); }

 private:
  static constexpr u64 kIncrement = 0x9E3779B97F4A7C15;

  u64 counter_ = 0;
};

}  // namespace turbo
