// What differs between compilers. TURBO_PLAIN_CXX takes the standard C++ way with any of them.
#pragma once

#include <cstdlib>

#include "interval.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

// Marks the functions that native/library.py calls through ctypes.
#ifdef _WIN32
#define TURBO_EXPORT extern "C" __declspec(dllexport)
#else
#define TURBO_EXPORT extern "C" __attribute__((visibility("default")))
#endif

namespace turbo {

// Gives freed memory back to the system, where the allocator would keep it in pieces.
inline void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

#if defined(__GNUC__) && !defined(TURBO_PLAIN_CXX)

// `bits` is not 0.
inline i32 lowest_bit(u64 bits) { return __builtin_ctzll(bits); }
inline i32 highest_bit(u64 bits) { return 63 - __builtin_clzll(bits); }

inline i32 count_bits(u64 bits) { return __builtin_popcountll(bits); }

inline void prefetch(const void* address) { __builtin_prefetch(address); }

// total += a * b. False on overflow.
inline bool add_product(i64& total, i64 a, i64 b) {
  return !__builtin_mul_overflow(a, b, &a) && !__builtin_add_overflow(total, a, &total);
}

#else

inline i32 highest_bit(u64 bits) {
  i32 bit = 0;
  for (i32 step = 32; step > 0; step /= 2) bit += bits >> (bit + step) ? step : 0;
  return bit;
}

inline i32 lowest_bit(u64 bits) { return highest_bit(bits & (0 - bits)); }

inline i32 count_bits(u64 bits) {
  i32 count = 0;
  for (; bits; bits &= bits - 1) ++count;
  return count;
}

inline void prefetch(const void*) {}

inline bool add_product(i64& total, i64 a, i64 b) {
  constexpr i64 kMost = ~0ULL >> 1;
  const auto magnitude = [](i64 value) { return value < 0 ? 0 - u64(value) : u64(value); };
  if (a != 0 && magnitude(b) > kMost / magnitude(a)) return false;
  const i64 product = a * b;
  if (product > 0 ? total > kMost - product : total < -kMost - product) return false;
  total += product;
  return true;
}

#endif

}  // namespace turbo
