// The state of the software cards, and their settings. docs/development.md lists the variables.
#pragma once

#include <cuda.h>

#include <cstdlib>
#include <deque>
#include <mutex>

#include "launch.h"

// A card has one context, the primary one.
struct CUctx_st {
  int references = 0;
  CUresult fault = CUDA_SUCCESS;  // After a kernel's fault, every call gives this.
  softgpu::Memory memory;
  std::deque<softgpu::Launch> pending;  // They run when the host waits for them.
};

namespace softgpu {

// The limits of an sm_75 card.
constexpr int kMaxCards = 4;
constexpr int kSharedBytesWithoutOptIn = 48 * 1024;

inline long long setting(const char* name, long long otherwise) {
  const char* text = std::getenv(name);
  return text && *text ? std::atoll(text) : otherwise;
}

inline int processors() { return setting("SOFTGPU_PROCESSORS", 2); }
inline int shared_bytes_of_card() { return setting("SOFTGPU_SHARED", 64 * 1024); }
inline int kilohertz() { return setting("SOFTGPU_KILOHERTZ", 5000); }

// One call of the driver API. It holds the driver's lock, and may have a fault injected.
class Call {
 public:
  enum Needs { kNothing, kContext, kIdleCard };

  Call(const char* function, Needs needs);

  CUresult result = CUDA_SUCCESS;
  CUctx_st* card = nullptr;

 private:
  std::lock_guard<std::mutex> lock_;
};

// Starts the body of a function of the API.
#define DRIVER_CALL(needs)                            \
  softgpu::Call call(__func__, softgpu::Call::needs); \
  if (call.result != CUDA_SUCCESS) return call.result

template <class T, class Value>
CUresult answer(T* result, Value value) {
  *result = value;
  return CUDA_SUCCESS;
}

// Since cuInit, this one included.
unsigned long long calls_of(const char* function);

}  // namespace softgpu
