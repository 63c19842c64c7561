// Variable selection by all the threads of a block. A warp takes a group of 32 slots at a time.
#pragma once

#include "cuda/store.cuh"

namespace turbo {

// For the leader, a barrier before the election.
TURBO_INLINE void call_election(const Grid& grid) {
  const i32 from = block().depth > 0 ? path(grid)[block().depth - 1].first_unfixed : 0;
  scratch().election = {~0ULL, from, grid.strategy.slot_count, grid.strategy.slot_count};
}

// The first half of a Slot, which takes one load.
struct alignas(16) Candidate {
  i32 variable, degree, holes_begin, holes_end;
};

template <class Store>
TURBO_INLINE bool is_unfixed(const Store& store, i32 slot) {
  const auto bounds = store.load(store.grid.strategy.slots[slot].variable);
  return bounds.low != bounds.high;
}

// A warp stops once another has found an earlier one. An old value only costs a group.
template <class Store>
TURBO_INLINE void find_first_unfixed(const Store& store) {
  Election& election = scratch().election;
  for (i32 slot = election.from + threadIdx.x;; slot += blockDim.x) {
    const bool late = slot >= peek(election.first_unfixed);
    const bool found = !late && is_unfixed(store, slot);
    if (found) atomicMin(&election.first_unfixed, slot);
    if (__any_sync(kWholeWarp, late || found)) return;
  }
}

// Returns the slot to split, or slot_count if every variable is fixed. `failures` may be null, to
// rank without them.
template <class Store>
TURBO_INLINE i32 elect(const Store& store, const u32* failures) {
  const Strategy& strategy = store.grid.strategy;
  Election& election = scratch().election;
  find_first_unfixed(store);
  barrier();

  const i32 count = strategy.slot_count, first = election.first_unfixed;
  const i32 choice = first < count ? strategy.slots[first].variable_choice : kInputOrder;
  if (choice == kInputOrder) return first;

  u64 best_rank = ~0ULL;
  i32 best = count;
  const i32 end = strategy.slots[first].phase_end;
  for (i32 mine = first - first % kWarpSize + threadIdx.x; mine - lane() < end;
       mine += blockDim.x) {
    const i32 flag = chunk_count(store.grid) + mine / kWarpSize;
    if (__any_sync(kWholeWarp, lane() == 0 && store.has_flag(flag))) continue;
    const Candidate own = *(const Candidate*)(strategy.slots + lesser(mine, count - 1));
    const auto bounds = store.load(own.variable);
    const bool unfixed = bounds.low != bounds.high;
    if (!__any_sync(kWholeWarp, unfixed) && lane() == 0) store.set_flag(flag);
    if (!unfixed || mine < first || mine >= end) continue;
    const Slot slot{own.variable, own.degree, own.holes_begin, own.holes_end, end, choice, 0, 0};
    const bool weighs = failures && (choice == kDomWDeg || choice == kImpact);
    const Values<typename Store::Bound> values(strategy, slot, store.bounds(), bounds);
    const u64 candidate = rank(slot, values, weighs ? failures[mine] : 0);
    if (candidate < best_rank || best == count) best_rank = candidate, best = mine;
  }
  if (best < count) atomicMin(&election.best_rank, best_rank);
  barrier();
  if (best_rank == election.best_rank) atomicMin(&election.winner, best);
  barrier();
  return election.winner;
}

}  // namespace turbo
