// Propagation to the fixpoint by all the threads of a block. Every branch around a warp's vote is
// decided by an earlier vote, so the warp takes it as one.
#pragma once

#include "cuda/store.cuh"

namespace turbo {

// A warp that creeps must still come back to the barrier, where the clock is read.
constexpr i32 kMaxRounds = 32;
// The barrier also brings back the warps that found nothing due.
constexpr i32 kMaxVisits = 8;
// The same bound without an agenda, where it is only for the clock: a pass may outlast a slice.
constexpr i32 kMaxVisitsOfPass = 256;
// Asking for the cutoff, and whether the slice is over, takes a trip to global memory.
constexpr u32 kSweepsPerAsking = 8;

enum class Visit { kSkipped, kQuiet, kChanged, kFailed };
enum class Fixpoint { kReached, kFailed, kOutOfTime };

// A warp takes one chunk to its own fixpoint, and counts the rounds.
template <class Store>
TURBO_INLINE Visit visit(const Store& store, i32 chunk, u32& rounds) {
  using T = typename Store::Bound;
  const Grid& grid = store.grid;
  const Constraint c =
      grid.constraints[lesser<u32>(kWarpSize * chunk + lane(), grid.constraint_count - 1)];
  if (__any_sync(kWholeWarp, store.has_flag(chunk))) return Visit::kSkipped;

  const Domains<T> first = store.load(c);
  u32 raised = 0;
  i32 round = 1;
  bool failed = false;
  for (Domains<T> before = first;; ++round, before = store.load(c)) {
    Domains<T> after = before;
    const bool holds = narrow(c.op, after);
    if (__all_sync(kWholeWarp, holds & (after == before))) {
      const bool is_entailed = __all_sync(kWholeWarp, after.x.fixed() && grid.skip_entailed) &&
                               __all_sync(kWholeWarp, entailed(c.op, after));
      if (is_entailed && lane() == 0) store.set_flag(chunk);
      break;
    }
    failed = !__all_sync(kWholeWarp, holds);
    if (failed || round == kMaxRounds) break;
    raised |= store.tighten(c, before, after);
    // Two threads may empty a domain from its two ends. Each reads it again after this fence, so
    // one of them notices. A vote orders no memory; __syncwarp shows the lanes each other's bounds.
    __threadfence_block();
    __syncwarp();
  }

  rounds += round;
  if (failed && lane() == 0) atomicMax(&scratch().failed, 1);
  if (round == 1) return failed ? Visit::kFailed : Visit::kQuiet;
  if (round == kMaxRounds && lane() == 0) store.agenda().add(chunk);
  store.announce(c, first, raised, chunk, !failed);
  __syncwarp();
  return failed ? Visit::kFailed : Visit::kChanged;
}

// It is only a hint to stop early: the warp that has failed also says so at the barrier.
TURBO_INLINE bool another_has_failed() { return __any_sync(kWholeWarp, peek(scratch().failed)); }

// A warp's share of a range of chunks. Returns kChanged if another sweep is needed.
template <class Store>
TURBO_INLINE Visit sweep_range(const Store& store, i32 from, i32 to, u32& rounds) {
  Visit result = Visit::kQuiet;
  for (i32 chunk = from + threadIdx.x / kWarpSize; __any_sync(kWholeWarp, chunk < to);
       chunk += blockDim.x / kWarpSize) {
    const Visit outcome = another_has_failed() ? Visit::kFailed : visit(store, chunk, rounds);
    if (outcome == Visit::kFailed) return outcome;
    if (outcome == Visit::kChanged) result = outcome;
  }
  return result;
}

// The same for a few of the chunks that are due. `last` is the one that this warp took before.
template <class Store>
TURBO_INLINE Visit sweep_due(const Store& store, i32& last, u32& rounds) {
  for (i32 visits = 0; visits < kMaxVisits;) {
    if (!store.agenda().take_next(last)) return Visit::kQuiet;
    const Visit outcome = another_has_failed() ? Visit::kFailed : visit(store, last, rounds);
    if (outcome == Visit::kFailed) return outcome;
    visits += outcome != Visit::kSkipped;
  }
  return Visit::kChanged;
}

// For the leader. A block that starts after the slice's end must not add a slice of its own.
TURBO_INLINE bool count_sweep_and_is_late(const Grid& grid) {
  if (++block().tally.sweeps % kSweepsPerAsking == 0) read_progress(grid);
  return has_run_for(grid.most_cycles) || scratch().yield == kNow;
}

// What the warps' sweeps come to.
struct Verdict {
  bool failed, changed, late;
};

// One barrier tells three things, by the number of a warp's lanes that vote.
TURBO_INLINE Verdict end_sweep(const Grid& grid, Visit result, u32 rounds) {
  constexpr i32 kChanged = 1, kLate = 16, kFailed = kWarpSize;
  static_assert(kMaxThreads / kWarpSize * kChanged < kLate);
  i32 weight = result == Visit::kFailed ? kFailed : result == Visit::kChanged ? kChanged : 0;
  if (lane() == 0) atomicAdd(&block().tally.rounds, rounds);
  const bool late = leader() && count_sweep_and_is_late(grid);
  if (__any_sync(kWholeWarp, late)) weight += kLate;
  const i32 votes = count_votes(lane() < weight);
  return {votes >= kFailed, votes % kLate != 0, votes >= kLate};
}

template <class Store>
TURBO_INLINE Fixpoint propagate_due(const Store& store) {
  for (i32 last = kNoChunk;;) {
    u32 rounds = 0;
    const Visit result = sweep_due(store, last, rounds);
    const Verdict verdict = end_sweep(store.grid, result, rounds);
    if (verdict.failed) return Fixpoint::kFailed;
    if (!verdict.changed) return Fixpoint::kReached;
    if (verdict.late) return Fixpoint::kOutOfTime;
  }
}

// Passes over all chunks until one changes nothing. The leader writes the block's pass only after a
// barrier, so all threads have read it.
template <class Store>
TURBO_INLINE Fixpoint propagate_all(const Store& store) {
  const i32 count = chunk_count(store.grid), stretch = kMaxVisitsOfPass * (blockDim.x / kWarpSize);
  for (Pass pass = block().pass;;) {
    const i32 end = lesser(pass.next_chunk + stretch, count);
    u32 rounds = 0;
    const Visit result = sweep_range(store, pass.next_chunk, end, rounds);
    const Verdict verdict = end_sweep(store.grid, result, rounds);
    if (verdict.failed) return Fixpoint::kFailed;
    const bool changed = pass.has_changed || verdict.changed;
    pass = end < count ? Pass{end, changed} : Pass{};
    const bool reached = end == count && !changed;
    if (reached || verdict.late) {
      if (leader()) block().pass = pass;
      return reached ? Fixpoint::kReached : Fixpoint::kOutOfTime;
    }
  }
}

// Every thread gets the same answer, and after it sees the same store.
template <class Store>
TURBO_INLINE Fixpoint propagate(const Store& store) {
  return store.agenda().in_use() ? propagate_due(store) : propagate_all(store);
}

}  // namespace turbo
