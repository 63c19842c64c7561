// Relaxed atomic loads of block scope, which CUDA C lacks without its standard library.
//
// A volatile load has system scope, so in global memory it must go past the L1 cache. These may be
// served from it. Each word of a pair is atomic by itself. Before sm_70 there are no scopes.
#pragma once

#include "interval.h"

#if __CUDA_ARCH__ >= 700
#define TURBO_LOAD "ld.relaxed.cta"
#else
#define TURBO_LOAD "ld.volatile"
#endif

namespace turbo {

// `kind` and `size` are the constraints of the registers for a value and for an address.
#define TURBO_LOADS(T, type, kind, is_shared, space, Address, size)                      \
  template <>                                                                            \
  TURBO_INLINE T load_in_block<is_shared>(const T* place) {                              \
    T value;                                                                             \
    asm volatile(TURBO_LOAD "." #space "." #type " %0, [%1];"                            \
                 : "=" #kind(value)                                                      \
                 : #size(Address(__cvta_generic_to_##space(place)))                      \
                 : "memory");                                                            \
    return value;                                                                        \
  }                                                                                      \
  template <>                                                                            \
  TURBO_INLINE void load_pair_in_block<is_shared>(const T* place, T& first, T& second) { \
    asm volatile(TURBO_LOAD "." #space ".v2." #type " {%0, %1}, [%2];"                   \
                 : "=" #kind(first), "=" #kind(second)                                   \
                 : #size(Address(__cvta_generic_to_##space(place)))                      \
                 : "memory");                                                            \
  }

template <bool kInSharedMemory, class T>
TURBO_INLINE T load_in_block(const T* place);

// The place is aligned to both words.
template <bool kInSharedMemory, class T>
TURBO_INLINE void load_pair_in_block(const T* place, T& first, T& second);

TURBO_LOADS(i32, s32, r, true, shared, u32, r)
TURBO_LOADS(i64, s64, l, true, shared, u32, r)
TURBO_LOADS(i32, s32, r, false, global, u64, l)
TURBO_LOADS(i64, s64, l, false, global, u64, l)

}  // namespace turbo
