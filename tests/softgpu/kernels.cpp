// The part of CUDA C that the kernels use, in terms of fibres; then the kernels themselves.
#include "kernels.h"

#include <chrono>
#include <cstdlib>
#include <cstring>

#include "block.h"

// A block has a host thread to itself, so what is local to that thread is shared by the block.
#define __shared__ thread_local
#define __global__
#define __launch_bounds__(...)
#define threadIdx softgpu::position.thread
#define blockIdx softgpu::position.block
#define blockDim softgpu::position.block_size

namespace {

int __syncthreads_or(int vote) { return softgpu::block_vote(vote); }
void __syncthreads() { softgpu::block_vote(false); }

int __any_sync(unsigned mask, int vote) {
  if (mask != 0xffffffffu) std::abort();  // Only whole warps are modelled.
  return softgpu::warp_vote(vote);
}

long long clock64() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

template <class T, class Update>
T atomic(T* address, Update update) {
  softgpu::maybe_preempt();
  T old = __atomic_load_n(address, __ATOMIC_RELAXED);
  while (!__atomic_compare_exchange_n(address, &old, update(old), true, __ATOMIC_RELAXED,
                                      __ATOMIC_RELAXED)) {
  }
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

}  // namespace

thread_local long long shared_store[softgpu::kSharedBytes / sizeof(long long)];

#include "cuda/search.cu"

namespace softgpu {
namespace {

template <void (*kernel)(turbo::Grid)>
constexpr Kernel entry(const char* name) {
  return {name, sizeof(turbo::Grid), sizeof(turbo::Scratch), [](const void* arguments) {
            turbo::Grid grid;
            std::memcpy(&grid, arguments, sizeof grid);
            kernel(grid);
          }};
}

constexpr Kernel kKernels[] = {
    entry<search_32_shared>("search_32_shared"),
    entry<search_32_global>("search_32_global"),
    entry<search_64_shared>("search_64_shared"),
    entry<search_64_global>("search_64_global"),
};

}  // namespace

const Kernel* find_kernel(const char* name) {
  for (const Kernel& kernel : kKernels) {
    if (std::strcmp(kernel.name, name) == 0) return &kernel;
  }
  return nullptr;
}

}  // namespace softgpu
