// What both kernels know of a warp, and of words that threads touch without a barrier.
#pragma once

#include "interval.h"

extern __shared__ __align__(16) turbo::i64 shared_memory[];

#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ < 700
#define TURBO_ARGUMENT const
#else
#define TURBO_ARGUMENT const __grid_constant__
#endif

namespace turbo {

constexpr u32 kWholeWarp = 0xffffffffu;
constexpr i32 kWarpSize = 32;
constexpr i32 kMaxThreads = 256;

TURBO_INLINE bool leader() { return threadIdx.x == 0; }
TURBO_INLINE i32 lane() { return threadIdx.x % kWarpSize; }

// A volatile access of an aligned word is a relaxed atomic one in PTX.
template <class Word>
TURBO_INLINE Word peek(const Word& place) {
  return *(const volatile Word*)&place;
}

template <class Word>
TURBO_INLINE void poke(Word& place, Word value) {
  *(volatile Word*)&place = value;
}

// Shares 0..count-1 out among the block's threads. Unrolling would tie up registers for the whole
// kernel.
template <class Step>
TURBO_INLINE void in_parallel(i32 count, Step step) {
#pragma unroll 1
  for (i32 i = threadIdx.x; i < count; i += blockDim.x) step(i);
}

template <class Element>
TURBO_INLINE void copy(Element* to, const Element* from, i32 count) {
  in_parallel(count, [&](i32 i) { to[i] = from[i]; });
}

}  // namespace turbo
