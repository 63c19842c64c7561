// Takes the place of the kernels' own file, whose inline PTX no host compiler reads.
#pragma once

namespace turbo {

template <bool kInSharedMemory, class T>
TURBO_INLINE T load_in_block(const T* place) {
  if (CHECKED) softgpu::access(place, sizeof(T), softgpu::kAtomicRead, softgpu::Scope::kBlock);
  return __atomic_load_n(place, __ATOMIC_RELAXED);
}

template <bool kInSharedMemory, class T>
TURBO_INLINE void load_pair_in_block(const T* place, T& first, T& second) {
  if (CHECKED) softgpu::access(place, 2 * sizeof(T), softgpu::kAtomicRead, softgpu::Scope::kBlock);
  first = __atomic_load_n(place, __ATOMIC_RELAXED);
  second = __atomic_load_n(place + 1, __ATOMIC_RELAXED);
}

}  // namespace turbo
