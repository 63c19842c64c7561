// The part of CUDA C that the kernels use, in terms of the software device.
#pragma once

#include "../interface.h"

#define __CUDACC__
#define __global__
#define __device__
#define __shared__
#define __align__(bytes)
#define __grid_constant__
#define __noinline__ __attribute__((noinline))
#define __launch_bounds__(...)
// Once all is inlined, a return address tells one barrier from another.
#define __forceinline__ inline __attribute__((always_inline))

struct Index {
  unsigned x;
};

#define threadIdx (Index{softgpu::thread_index()})
#define blockIdx (Index{softgpu::block_index()})
#define blockDim (Index{softgpu::block_size()})

// This turns the kernels' declaration of their shared array into that of a function.
__forceinline__ long long (*block_memory()) [] { return (long long (*)[])softgpu::shared_memory(); }
#define shared_memory (*block_memory())

using softgpu::Collective;

__forceinline__ void __syncthreads() { softgpu::meet_block(Collective::kBarrier, false); }

__forceinline__ int __syncthreads_count(bool vote) {
  return softgpu::meet_block(Collective::kCount, vote);
}

__forceinline__ void __syncwarp(unsigned mask = ~0u) {
  softgpu::meet_warp(Collective::kSyncWarp, mask, 0, 0);
}

__forceinline__ unsigned __ballot_sync(unsigned mask, bool vote) {
  return softgpu::meet_warp(Collective::kBallot, mask, vote, 0);
}

__forceinline__ bool __any_sync(unsigned mask, bool vote) {
  return softgpu::meet_warp(Collective::kAny, mask, vote, 0);
}

__forceinline__ bool __all_sync(unsigned mask, bool vote) {
  return softgpu::meet_warp(Collective::kAll, mask, vote, 0);
}

__forceinline__ int __shfl_sync(unsigned mask, int value, int source_lane) {
  return softgpu::meet_warp(Collective::kShuffle, mask, value, source_lane);
}

__forceinline__ long long __shfl_sync(unsigned mask, long long value, int source_lane) {
  const unsigned long long high = __shfl_sync(mask, int(value >> 32), source_lane);
  return high << 32 | unsigned(__shfl_sync(mask, int(value), source_lane));
}

// The device's memory is sequentially consistent.
__forceinline__ void __threadfence() {}
__forceinline__ void __threadfence_block() {}

__forceinline__ int __ffs(unsigned bits) { return __builtin_ffs(bits); }
__forceinline__ int __popc(unsigned bits) { return __builtin_popcount(bits); }
__forceinline__ int __clz(unsigned bits) { return bits ? __builtin_clz(bits) : 32; }
__forceinline__ int __ffsll(long long bits) { return __builtin_ffsll(bits); }
__forceinline__ int __clzll(long long bits) { return bits ? __builtin_clzll(bits) : 64; }
__forceinline__ long long clock64() { return softgpu::clock(); }

// No other thread runs between the load and the store.
template <class T, class Update>
T atomic(T* address, Update update, softgpu::Scope scope = softgpu::Scope::kDevice) {
  softgpu::access(address, sizeof(T), softgpu::kAtomicUpdate, scope);
  const T old = __atomic_load_n(address, __ATOMIC_RELAXED);
  __atomic_store_n(address, update(old), __ATOMIC_RELAXED);
  return old;
}

template <class T>
T atomicAdd(T* address, T value) {
  return atomic(address, [=](T old) { return old + value; });
}

template <class T>
T atomicMax(T* address, T value) {
  return atomic(address, [=](T old) { return old < value ? value : old; });
}

template <class T>
T atomicMin(T* address, T value) {
  return atomic(address, [=](T old) { return old < value ? old : value; });
}

template <class T>
T atomicMax_block(T* address, T value) {
  return atomic(address, [=](T old) { return old < value ? value : old; }, softgpu::Scope::kBlock);
}

template <class T>
T atomicMin_block(T* address, T value) {
  return atomic(address, [=](T old) { return old < value ? old : value; }, softgpu::Scope::kBlock);
}

template <class T>
T atomicAdd_block(T* address, T value) {
  return atomic(address, [=](T old) { return old + value; }, softgpu::Scope::kBlock);
}

inline int atomicCAS_block(int* address, int expected, int value) {
  return atomic(
      address, [=](int old) { return old == expected ? value : old; }, softgpu::Scope::kBlock);
}

inline unsigned atomicAnd_block(unsigned* address, unsigned bits) {
  return atomic(address, [=](unsigned old) { return old & bits; }, softgpu::Scope::kBlock);
}

inline unsigned atomicOr_block(unsigned* address, unsigned bits) {
  return atomic(address, [=](unsigned old) { return old | bits; }, softgpu::Scope::kBlock);
}

inline unsigned atomicAnd(unsigned* address, unsigned bits) {
  return atomic(address, [=](unsigned old) { return old & bits; });
}

inline unsigned atomicOr(unsigned* address, unsigned bits) {
  return atomic(address, [=](unsigned old) { return old | bits; });
}
