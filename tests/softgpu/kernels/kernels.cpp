// The shipped kernels, compiled for the software device. For a quick build, ONLY_ONE leaves just
// one of the tree search, and ONLY_WALK just the walkers'.
#include "cuda.h"

#ifndef CHECKED
#define CHECKED false
#endif

// The definitions above must come first.
#include "cuda/search.cu"
#include "cuda/walk.cu"

#if defined(ONLY_ONE)
TURBO_KERNEL(32, shared, true)
#define KERNELS ENTRY(search_32_shared, Grid)
#elif defined(ONLY_WALK)
TURBO_WALK_KERNEL
#define KERNELS ENTRY(walk, Walks)
#else
TURBO_KERNEL(32, shared, true)
TURBO_KERNEL(32, global, false)
TURBO_KERNEL(64, shared, true)
TURBO_KERNEL(64, global, false)
TURBO_WALK_KERNEL
#define KERNELS                                                                                \
  ENTRY(search_32_shared, Grid), ENTRY(search_32_global, Grid), ENTRY(search_64_shared, Grid), \
      ENTRY(search_64_global, Grid), ENTRY(walk, Walks)
#endif

template <class Argument, void (*kernel)(Argument)>
[[gnu::no_sanitize_thread]] static void run(const void* argument) {
  kernel(*static_cast<const Argument*>(argument));
}

#define ENTRY(name, Argument) \
  {#name, sizeof(turbo::Argument), turbo::kMaxThreads, CHECKED, run<turbo::Argument, name>}

extern "C" const softgpu::Kernel softgpu_kernels[] = {KERNELS, {}};
