// Propagation to the fixpoint by all the threads of a block.
#pragma once

#include "rules.h"

namespace turbo {

constexpr u32 kWholeWarp = 0xffffffffu;
constexpr i32 kWarpSize = 32;

// A warp that creeps must still come back to the barrier, where the clock is read.
constexpr i32 kMaxWarpRounds = 32;

enum class Fixpoint { kReached, kFailed, kOutOfTime };

// Threads read bounds while others raise them. That is safe: bounds are written only by atomic
// maximum, so a stale bound is a weaker one, and its writer has asked for another sweep.
template <class T>
TURBO_INLINE Interval<T> load(const volatile T* store, i32 variable) {
  return {store[2 * variable], -store[2 * variable + 1]};
}

template <class T>
TURBO_INLINE bool tighten(T* store, i32 variable, Interval<T> before, Interval<T> after) {
  if (after.low > before.low) atomicMax(store + 2 * variable, after.low);
  if (after.high < before.high) atomicMax(store + 2 * variable + 1, -after.high);
  return after.low > before.low || after.high < before.high;
}

// Runs one propagator. Returns true if it narrowed a domain or failed.
template <class T>
TURBO_INLINE bool run(Constraint c, T* store, bool& failed) {
  const Domains<T> before{load(store, c.x), load(store, c.y), load(store, c.z)};
  Domains<T> after = before;
  failed = before.empty() || !narrow(c.op, after);
  if (failed) return true;
  const bool x = tighten(store, c.x, before.x, after.x);
  const bool y = tighten(store, c.y, before.y, after.y);
  const bool z = tighten(store, c.z, before.z, after.z);
  return x || y || z;
}

// Each warp takes 32 neighbouring propagators at a time to their own fixpoint.
// Returns true if the warp changed the store. Loop bounds are the same across a warp.
template <class T>
TURBO_INLINE bool sweep(const Constraint* constraints, i32 count, T* store, bool& failed) {
  const i32 lane = threadIdx.x % kWarpSize;
  bool changed = false;
  for (i32 first = threadIdx.x - lane; first < count; first += blockDim.x) {
    const Constraint c = constraints[lesser(first + lane, count - 1)];
    for (i32 round = 0; round < kMaxWarpRounds; ++round) {
      if (!__any_sync(kWholeWarp, run(c, store, failed))) break;
      changed = true;
      if (__any_sync(kWholeWarp, failed)) return true;
    }
  }
  return changed;
}

// Every thread gets the same answer, and after it sees the same store.
template <class T>
TURBO_INLINE Fixpoint propagate(const Constraint* constraints, i32 count, T* store, i64 deadline) {
  for (;;) {
    bool failed = false;
    if (!__syncthreads_or(sweep(constraints, count, store, failed))) return Fixpoint::kReached;
    if (__syncthreads_or(failed || (threadIdx.x == 0 && clock64() > deadline))) {
      return __syncthreads_or(failed) ? Fixpoint::kFailed : Fixpoint::kOutOfTime;
    }
  }
}

}  // namespace turbo
