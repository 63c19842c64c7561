// Variable selection by all the threads of a block.
#pragma once

#include "branching.h"

namespace turbo {

// Scratch space in shared memory. The leader resets it; the others lower it by atomic minimum.
struct Election {
  u64 best_rank;
  i32 first_unfixed;
  i32 winner;
};

struct Choice {
  i32 slot;  // slot_count if every variable is fixed.
  i32 first_unfixed;
};

// Every thread gets the same answer. `failures` may be null, to rank without them.
// A barrier must come between two calls, so that no reset overtakes a reader.
template <class T>
TURBO_INLINE Choice select(const Strategy& strategy, const T* store, const u32* failures, i32 from,
                           Election& election) {
  const i32 count = strategy.slot_count;
  if (threadIdx.x == 0) election = {~0ULL, count, count};
  __syncthreads();

  i32 mine = from + threadIdx.x;
  while (mine < count && !can_split(store, strategy.slots[mine].variable)) mine += blockDim.x;
  if (mine < count) atomicMin(&election.first_unfixed, mine);
  __syncthreads();

  const i32 first = election.first_unfixed;
  if (first == count || strategy.slots[first].variable_choice == kInputOrder) return {first, first};

  u64 best_rank = ~0ULL;
  i32 best = count;
  for (const i32 end = strategy.slots[first].phase_end; mine < end; mine += blockDim.x) {
    const Slot& slot = strategy.slots[mine];
    if (!can_split(store, slot.variable)) continue;
    const u64 candidate = rank(strategy, slot, store, failures ? failures[mine] : 0);
    if (candidate < best_rank) best_rank = candidate, best = mine;
  }
  if (best < count) atomicMin(&election.best_rank, best_rank);
  __syncthreads();
  if (best_rank == election.best_rank) atomicMin(&election.winner, best);
  __syncthreads();
  return {election.winner, first};
}

}  // namespace turbo
