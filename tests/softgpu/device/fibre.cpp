// A fibre is entered once by setcontext. After that it switches by the compiler's own longjmp,
// which needs no system call and which no sanitizer intercepts.
#include "fibre.h"

#include <ucontext.h>

namespace softgpu {
namespace {

constexpr unsigned kImpliesNoOrder = 1;

struct {
  Fibre* fibre;
  void (*main)();
  void* creator[5];
} starting;

// It must not be in the function that calls __builtin_setjmp.
[[gnu::noinline, noreturn]] void jump(void** registers) { __builtin_longjmp(registers, 1); }

}  // namespace

Fibre::Fibre(void (*main)())
    : shadow_(__tsan_create_fiber ? __tsan_create_fiber(0) : nullptr),
      stack_(new char[kStackBytes]) {
  ucontext_t context;
  getcontext(&context);
  context.uc_stack = {stack_.get(), 0, kStackBytes};
  context.uc_link = nullptr;
  makecontext(&context, start, 0);
  starting.fibre = this;
  starting.main = main;
  if (!__builtin_setjmp(starting.creator)) setcontext(&context);
}

Fibre::~Fibre() {
  if (stack_ && shadow_) __tsan_destroy_fiber(shadow_);
}

void Fibre::start() {
  void (*const volatile main)() = starting.main;
  if (!__builtin_setjmp(starting.fibre->registers_)) jump(starting.creator);
  main();
}

void Fibre::switch_to(Fibre& other) {
  if (other.shadow_) __tsan_switch_to_fiber(other.shadow_, kImpliesNoOrder);
  if (!__builtin_setjmp(registers_)) jump(other.registers_);
}

}  // namespace softgpu
