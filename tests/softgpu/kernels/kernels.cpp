// The shipped kernels, compiled for the software device. ONLY_ONE makes a quick build.
#include "cuda.h"

#ifndef CHECKED
#define CHECKED false
#endif

// The definitions above must come first.
#include "cuda/search.cu"

TURBO_KERNEL(32, shared, true)
#ifndef ONLY_ONE
TURBO_KERNEL(32, global, false)
TURBO_KERNEL(64, shared, true)
TURBO_KERNEL(64, global, false)
#endif

template <void (*kernel)(turbo::Grid)>
[[gnu::no_sanitize_thread]] static void run(const void* argument) {
  kernel(*static_cast<const turbo::Grid*>(argument));
}

#define ENTRY(name) {#name, sizeof(turbo::Grid), turbo::kMaxThreads, CHECKED, run<name>}

extern "C" const softgpu::Kernel softgpu_kernels[] = {
    ENTRY(search_32_shared),
#ifndef ONLY_ONE
    ENTRY(search_32_global),
    ENTRY(search_64_shared),
    ENTRY(search_64_global),
#endif
    {},
};
