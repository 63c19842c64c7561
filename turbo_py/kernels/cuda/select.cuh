// Variable selection by all the threads of a block.
#pragma once

#include "cuda/block.cuh"

namespace turbo {

// For the leader, a barrier before the election.
TURBO_INLINE void call_election(const Strategy& strategy) {
  scratch().election = {~0ULL, strategy.slot_count, strategy.slot_count};
}

// Returns the slot to split, or slot_count if every variable is fixed. No slot before `from` is
// unfixed. `failures` may be null, to rank without them.
template <class T>
TURBO_INLINE i32 elect(const Strategy& strategy, const T* store, const u32* failures, i32 from) {
  Election& election = scratch().election;
  const i32 count = strategy.slot_count;
  i32 mine = from + threadIdx.x;
  while (mine < count && !can_split(store, strategy.slots[mine].variable)) mine += blockDim.x;
  if (mine < count) atomicMin(&election.first_unfixed, mine);
  barrier();

  const i32 first = election.first_unfixed;
  if (first == count || strategy.slots[first].variable_choice == kInputOrder) return first;

  u64 best_rank = ~0ULL;
  i32 best = count;
  for (const i32 end = strategy.slots[first].phase_end; mine < end; mine += blockDim.x) {
    const Slot& slot = strategy.slots[mine];
    if (!can_split(store, slot.variable)) continue;
    const u64 candidate = rank(strategy, slot, store, failures ? failures[mine] : 0);
    if (candidate < best_rank || best == count) best_rank = candidate, best = mine;
  }
  if (best < count) atomicMin(&election.best_rank, best_rank);
  barrier();
  if (best_rank == election.best_rank) atomicMin(&election.winner, best);
  barrier();
  return election.winner;
}

}  // namespace turbo
