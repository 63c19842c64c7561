// The checked build is compiled as for ThreadSanitizer, which makes the compiler announce every
// memory access. These functions stand in for that runtime, and tell the software device.
#include <cstdint>

#include "../interface.h"

using namespace softgpu;

#pragma GCC visibility push(hidden)
extern "C" {

#define PLAIN(bytes)                                                        \
  void __tsan_read##bytes(void* address) { access(address, bytes, kRead); } \
  void __tsan_write##bytes(void* address) { access(address, bytes, kWrite); }

// An update has been announced as a whole, so its two halves are not.
#define ATOMIC(bytes, bits)                                                                  \
  void __tsan_volatile_read##bytes(void* address) { access(address, bytes, kAtomicRead); }   \
  void __tsan_volatile_write##bytes(void* address) { access(address, bytes, kAtomicWrite); } \
  uint##bits##_t __tsan_atomic##bits##_load(const volatile void* address, int) {             \
    return *static_cast<const volatile uint##bits##_t*>(address);                            \
  }                                                                                          \
  void __tsan_atomic##bits##_store(volatile void* address, uint##bits##_t value, int) {      \
    *static_cast<volatile uint##bits##_t*>(address) = value;                                 \
  }

PLAIN(1)
PLAIN(2)
PLAIN(4)
PLAIN(8)
PLAIN(16)
ATOMIC(4, 32)
ATOMIC(8, 64)

void __tsan_read_range(void* address, long bytes) { access(address, bytes, kRead); }
void __tsan_write_range(void* address, long bytes) { access(address, bytes, kWrite); }
void __tsan_init() {}
}
#pragma GCC visibility pop
