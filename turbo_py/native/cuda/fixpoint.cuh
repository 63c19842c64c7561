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

// A warp takes one chunk to its own fixpoint.
template <class Store>
TURBO_INLINE Visit visit(const Store& store, i32 chunk) {
  using T = typename Store::Bound;
  const Grid& grid = store.grid;
  // `failed` is only a hint to stop early: the warp that sets it also says so at the barrier.
  const u32 stops = __ballot_sync(
      kWholeWarp, lane() == 0 ? peek(scratch().failed) : lane() == 1 && store.has_flag(chunk));
  if (stops != 0) return stops & 1 ? Visit::kFailed : Visit::kSkipped;

  const Constraint c =
      grid.constraints[lesser(kWarpSize * chunk + lane(), grid.constraint_count - 1)];
  u32 raised = 0;
  i32 round = 1;
  bool failed;
  for (Domains<T> before{{0, 1}, {0, 1}, {0, 1}};; ++round) {
    // A fixed variable can only become empty, and whoever empties it notices.
    if (!before.x.fixed()) before.x = store.load(c.x);
    if (!before.y.fixed()) before.y = store.load(c.y);
    if (!before.z.fixed()) before.z = store.load(c.z);
    Domains<T> after = before;
    failed = before.empty() || !narrow(c.op, after);
    if (!__any_sync(kWholeWarp, failed || !(after == before))) {
      const bool done = grid.skip_entailed && __all_sync(kWholeWarp, entailed(c.op, after));
      if (done && lane() == 0) store.set_flag(chunk);
      break;
    }
    failed = __any_sync(kWholeWarp, failed);
    if (failed || round == kMaxRounds) break;
    raised |= store.tighten(c, before, after);
    // Two threads may empty a domain from its two ends. Each reads it again after this fence, so
    // one of them notices. A vote orders no memory; __syncwarp shows the lanes each other's bounds.
    __threadfence_block();
    __syncwarp();
  }

  if (lane() == 0) atomicAdd(&block().tally.rounds, u32(round));
  if (failed) {
    if (lane() == 0) atomicMax(&scratch().failed, 1);
    return Visit::kFailed;
  }
  if (round == 1) return Visit::kQuiet;
  if (round == kMaxRounds && lane() == 0) store.agenda().add(chunk);
  for (; raised != 0; raised &= raised - 1) {
    store.agenda().add_readers(view_of(c, __ffs(raised) - 1), chunk);
  }
  __syncwarp();
  return Visit::kChanged;
}

// A warp's share of a range of chunks. Returns kChanged if another sweep is needed.
template <class Store>
TURBO_INLINE Visit sweep_range(const Store& store, i32 from, i32 to) {
  Visit result = Visit::kQuiet;
  for (i32 chunk = from + threadIdx.x / kWarpSize; chunk < to; chunk += blockDim.x / kWarpSize) {
    const Visit outcome = visit(store, chunk);
    if (outcome == Visit::kFailed) return outcome;
    if (outcome == Visit::kChanged) result = outcome;
  }
  return result;
}

// The same for a few of the chunks that are due. `last` is the one that this warp took before.
template <class Store>
TURBO_INLINE Visit sweep_due(const Store& store, i32& last) {
  for (i32 visits = 0; visits < kMaxVisits;) {
    const i32 chunk = store.agenda().take(last + 1 < chunk_count(store.grid) ? last + 1 : 0);
    if (chunk == kNoChunk) return Visit::kQuiet;
    const Visit outcome = visit(store, last = chunk);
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
TURBO_INLINE Verdict end_sweep(const Grid& grid, Visit result) {
  constexpr i32 kChanged = 1, kLate = 16, kFailed = kWarpSize;
  static_assert(kMaxThreads / kWarpSize * kChanged < kLate);
  i32 weight = result == Visit::kFailed ? kFailed : result == Visit::kChanged ? kChanged : 0;
  const bool late = leader() && count_sweep_and_is_late(grid);
  if (threadIdx.x < kWarpSize && __any_sync(kWholeWarp, late)) weight += kLate;
  const i32 votes = count_votes(lane() < weight);
  return {votes >= kFailed, votes % kLate != 0, votes >= kLate};
}

template <class Store>
TURBO_INLINE Fixpoint propagate_due(const Store& store) {
  for (i32 last = kNoChunk;;) {
    const Verdict verdict = end_sweep(store.grid, sweep_due(store, last));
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
    const Verdict verdict = end_sweep(store.grid, sweep_range(store, pass.next_chunk, end));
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
