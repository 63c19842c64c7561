// What passes between the software device and a library of kernels that is compiled for it.
#pragma once

#include <cstddef>

namespace softgpu {

// A library exports `softgpu_kernels`, an array of these that ends with a null name.
struct Kernel {
  const char* name;
  size_t argument_bytes;
  unsigned max_threads;
  bool checked;  // It reports each of its memory accesses.
  void (*run)(const void* argument);
};

// Each is constant for a CUDA thread.
[[gnu::const]] unsigned thread_index();
[[gnu::const]] unsigned block_index();
[[gnu::const]] unsigned block_size();
[[gnu::const]] void* shared_memory();

long long clock();

enum class Collective { kBarrier, kCount, kSyncWarp, kBallot, kAny, kAll, kShuffle };

// Waits for the whole block, or for the whole warp, and combines their values.
unsigned meet_block(Collective kind, bool vote);
unsigned meet_warp(Collective kind, unsigned mask, unsigned value, unsigned source_lane);

enum Access { kRead, kWrite, kAtomicRead, kAtomicWrite, kAtomicUpdate };

// The threads for which an atomic access is atomic.
enum class Scope { kDevice, kBlock };

// Called just before an access. Checks and counts it, and may let other threads run first.
void access(const volatile void* address, size_t bytes, Access kind, Scope scope = Scope::kDevice);

}  // namespace softgpu
