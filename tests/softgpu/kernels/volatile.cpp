// For the real ThreadSanitizer: on a card, a volatile access is a relaxed atomic one.
#include <cstdint>

// Compiled with the sanitizer, so these accesses reach its runtime as atomic ones.
template <class Word>
static void read(void* address) {
  __atomic_load_n(static_cast<Word*>(address), __ATOMIC_RELAXED);
}

template <class Word>
static void write(void* address) {
  __atomic_fetch_or(static_cast<Word*>(address), 0, __ATOMIC_RELAXED);
}

#pragma GCC visibility push(hidden)
extern "C" {
void __tsan_volatile_read4(void* address) { read<uint32_t>(address); }
void __tsan_volatile_read8(void* address) { read<uint64_t>(address); }
void __tsan_volatile_write4(void* address) { write<uint32_t>(address); }
void __tsan_volatile_write8(void* address) { write<uint64_t>(address); }
}
#pragma GCC visibility pop
