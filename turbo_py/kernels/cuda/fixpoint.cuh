// Propagation to the fixpoint by all the threads of a block. Every branch around a warp's vote is
// decided by an earlier vote, so the warp takes it as one.
#pragma once

#include "cuda/store.cuh"

namespace turbo {

// A warp that creeps must still come back to the barrier, where the clock is read.
constexpr i32 kMaxRounds = 32;
// The barrier also brings back the warps that found nothing due.
constexpr i32 kMaxVisits = 8;
// Asking for the goal, and whether the slice is over, takes a trip to global memory.
constexpr u32 kSweepsPerAsking = 8;

enum class Visit { kSkipped, kQuiet, kChanged, kFailed };
enum class Fixpoint { kReached, kFailed, kOutOfTime };

// Returns a bit for each of the variable's two views that this thread raised.
template <class Store, class T>
TURBO_INLINE u32 tighten(const Store& store, i32 variable, Interval<T> before, Interval<T> after) {
  const bool low = after.low > before.low && store.raise(2 * variable, after.low);
  const bool high = after.high < before.high && store.raise(2 * variable + 1, -after.high);
  return low | high << 1;
}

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
    raised |= tighten(store, c.x, before.x, after.x) | tighten(store, c.y, before.y, after.y) << 2 |
              tighten(store, c.z, before.z, after.z) << 4;
    // Two threads may empty a domain from its two ends. Each reads it again after this fence, so
    // one of them notices. A vote orders no memory; __syncwarp shows the lanes each other's bounds.
    __threadfence_block();
    __syncwarp();
  }

  if (lane() == 0) atomicAdd(&block().tally.rounds, u32(round));
  if (failed) {
    if (lane() == 0) poke(scratch().failed, 1);
    return Visit::kFailed;
  }
  if (round == 1) return Visit::kQuiet;
  if (round == kMaxRounds && lane() == 0) store.agenda().add(chunk);
  for (; raised != 0; raised &= raised - 1) {
    const i32 bit = __ffs(raised) - 1, variable = bit < 2 ? c.x : bit < 4 ? c.y : c.z;
    store.agenda().add_readers(2 * variable + bit % 2, chunk);
  }
  __syncwarp();
  return Visit::kChanged;
}

// A warp's share of all chunks. Returns kChanged if another sweep is needed.
template <class Store>
TURBO_INLINE Visit sweep_all(const Store& store) {
  Visit result = Visit::kQuiet;
  const i32 count = chunk_count(store.grid);
  for (i32 chunk = threadIdx.x / kWarpSize; chunk < count; chunk += blockDim.x / kWarpSize) {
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

// Every thread gets the same answer, and after it sees the same store.
template <class Store>
TURBO_INLINE Fixpoint propagate(const Store& store) {
  // One barrier tells three things, by the number of a warp's lanes that vote.
  constexpr i32 kUnfinished = 1, kLate = 16, kFailed = kWarpSize;
  static_assert(kMaxThreads / kWarpSize * kUnfinished < kLate);
  for (i32 last = kNoChunk;;) {
    const Visit result = store.agenda().in_use() ? sweep_due(store, last) : sweep_all(store);
    i32 weight = result == Visit::kFailed ? kFailed : result == Visit::kChanged ? kUnfinished : 0;
    const bool late = leader() && count_sweep_and_is_late(store.grid);
    if (threadIdx.x < kWarpSize && __any_sync(kWholeWarp, late)) weight += kLate;
    const i32 votes = count_votes(lane() < weight);
    if (votes >= kFailed) return Fixpoint::kFailed;
    if (votes % kLate == 0) return Fixpoint::kReached;
    if (votes > kLate) return Fixpoint::kOutOfTime;
  }
}

}  // namespace turbo
