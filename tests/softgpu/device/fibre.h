// A stack of its own on the calling thread, and the order between fibres for ThreadSanitizer.
#pragma once

#include <cstddef>
#include <memory>

// Null unless the sanitizer's runtime is loaded.
extern "C" {
[[gnu::weak]] void* __tsan_get_current_fiber();
[[gnu::weak]] void* __tsan_create_fiber(unsigned flags);
[[gnu::weak]] void __tsan_destroy_fiber(void* fibre);
[[gnu::weak]] void __tsan_switch_to_fiber(void* fibre, unsigned flags);
[[gnu::weak]] void __tsan_acquire(void* address);
[[gnu::weak]] void __tsan_release(void* address);
}

namespace softgpu {

// What a fibre did before `release` happens before what another does after `acquire`.
inline void release(void* token) {
  if (__tsan_release) __tsan_release(token);
}

inline void acquire(void* token) {
  if (__tsan_acquire) __tsan_acquire(token);
}

class Fibre {
 public:
  // Stands for the caller's own stack.
  Fibre() : shadow_(__tsan_get_current_fiber ? __tsan_get_current_fiber() : nullptr) {}

  // The first switch to it calls `main`, which must not return.
  explicit Fibre(void (*main)());
  ~Fibre();

  // Called on this fibre. Returns when another one switches back.
  void switch_to(Fibre& other);

  // A hint that it will soon run. The third register is the stack pointer.
  void prefetch() const {
    for (int line = 0; line < 4; ++line) __builtin_prefetch((char*)registers_[2] + 64 * line);
  }

  bool holds(const volatile void* address) const {
    return size_t(static_cast<const volatile char*>(address) - stack_.get()) < kStackBytes;
  }

 private:
  // A sanitizer's report needs much room. The odd size spreads the stacks over the cache's sets.
  static constexpr size_t kStackBytes = 96 * 1024 + 320;

  static void start();

  void* registers_[5];
  void* shadow_;
  std::unique_ptr<char[]> stack_;
};

}  // namespace softgpu
