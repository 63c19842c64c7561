// The lanes of local/lanes.h as a warp.
#pragma once

#include "cuda/warp.cuh"

#define TURBO_OUTLINE __device__ __noinline__
#define TURBO_ROLLED _Pragma("unroll 1")

namespace turbo::lanes {

constexpr i32 kCount = kWarpSize;

TURBO_INLINE i32 own() { return lane(); }
TURBO_INLINE void meet() { __syncwarp(); }

template <class Step>
TURBO_INLINE void alone(Step step) {
  if (lane() == 0) step();
  meet();
}

template <class Question>
TURBO_INLINE bool decide(Question question) {
  bool answer = false;
  alone([&] { answer = question(); });
  return __any_sync(kWholeWarp, answer);
}

template <class Step>
TURBO_INLINE void share(i32 count, Step step) {
#pragma unroll 1
  for (i32 item = lane(); item < count; item += kCount) step(item);
  meet();
}

// Each item has a group of lanes, whose size is a power of 2.
template <class Step>
TURBO_INLINE void share_parts(i32 count, Step step) {
  const i32 group_bits = greater(__clz(count - 1) - __clz(kCount - 1), 0), size = 1 << group_bits;
#pragma unroll 1
  for (i32 item = lane() >> group_bits; item < count; item += kCount >> group_bits) {
    step(item, lane() & (size - 1), size);
  }
  meet();
}

TURBO_INLINE i32 add(i32& word, i32 amount) { return atomicAdd_block(&word, amount); }

TURBO_INLINE i64 add(i64& word, i64 amount) {
  return atomicAdd_block(reinterpret_cast<u64*>(&word), u64(amount));
}

TURBO_INLINE u32 set_bits(u32& word, u32 bits) { return atomicOr_block(&word, bits); }
TURBO_INLINE void clear_bits(u32& word, u32 bits) { atomicAnd_block(&word, ~bits); }
TURBO_INLINE void lower(i32& word, i32 value) { atomicMin_block(&word, value); }

}  // namespace turbo::lanes
