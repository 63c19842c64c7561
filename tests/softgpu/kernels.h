// The shipped kernels, compiled for the host.
#pragma once

#include <cstddef>

namespace softgpu {

constexpr int kClockKilohertz = 1000000;  // clock64() counts nanoseconds.
constexpr int kSharedBytes = 64 * 1024;

struct Kernel {
  const char* name;
  size_t argument_bytes;
  int static_shared_bytes;
  void (*run)(const void* arguments);
};

// Null if there is none of that name.
const Kernel* find_kernel(const char* name);

}  // namespace softgpu
