// Branch and bound on the device. One launch is one slice; all state survives to the next.
//
// A subproblem is a number whose bits spell a path from the root. A block claims the next number
// and dives along that path. Dives use neither the objective bound nor failure counts, so all
// blocks see the same top of the tree and the subproblems partition it. No block waits for another.
//
// Thread 0, the leader, alone writes the Block and the path. Each step below starts and ends with
// the whole block past a barrier, and takes the same branches in every thread.
#include "cuda/fixpoint.cuh"
#include "cuda/layout.cuh"
#include "cuda/select.cuh"

extern __shared__ turbo::i64 shared_store[];

namespace turbo {

// A block's working data in shared memory.
struct Scratch {
  Block block;
  Election election;
  u32 solution_row;
};

template <class T, bool kSharedStore>
class Search {
 public:
  TURBO_INLINE Search(const Grid& grid, Scratch& scratch)
      : grid_(grid), scratch_(scratch), block_(scratch.block) {}

  TURBO_INLINE void run_slice() {
    const i64 deadline = clock64() + grid_.slice_cycles;
    resume();
    while (!leader_says([&] { return must_yield(deadline); }) && claim_subproblem()) {
      const Fixpoint result = propagate_node(deadline);
      if (result == Fixpoint::kOutOfTime) break;
      if (result == Fixpoint::kFailed) {
        fail();
      } else if (!expand()) {
        break;
      }
      if (leader()) atomicAdd(&grid_.progress->nodes, 1ULL);
    }
    // Blocks that are still waiting for a multiprocessor must not add slices of their own.
    if (leader() && clock64() > deadline) atomicMax(&grid_.progress->yield, 1u);
    suspend();
  }

 private:
  TURBO_INLINE static bool leader() { return threadIdx.x == 0; }

  // The leader alone runs `step`. The barrier publishes its writes and its answer.
  template <class Step>
  TURBO_INLINE static bool leader_says(Step step) {
    return __syncthreads_or(leader() && step());
  }

  TURBO_INLINE i32 views() const { return 2 * grid_.variable_count; }
  TURBO_INLINE T* part(void* stores) const { return (T*)stores + u64(blockIdx.x) * views(); }
  TURBO_INLINE T* store() const { return kSharedStore ? (T*)shared_store : part(grid_.stores); }
  TURBO_INLINE Decision* path() const {
    return grid_.paths + u64(blockIdx.x) * grid_.path_capacity;
  }

  TURBO_INLINE u32* slot_failures() const {
    return grid_.slot_failures + u64(blockIdx.x) * grid_.strategy.slot_count;
  }

  // Other blocks write this meanwhile. Each field only grows, so an old value only delays us.
  TURBO_INLINE const volatile Progress& progress() const { return *grid_.progress; }

  TURBO_INLINE void copy(T* to, const T* from) const {
    for (i32 view = threadIdx.x; view < views(); view += blockDim.x) to[view] = from[view];
    __syncthreads();
  }

  TURBO_INLINE void resume() {
    const bool busy = leader_says([&] {
      block_ = grid_.blocks[blockIdx.x];
      return block_.busy;
    });
    if (kSharedStore && busy) copy(store(), part(grid_.stores));
  }

  TURBO_INLINE void suspend() {
    const bool busy = leader_says([&] {
      grid_.blocks[blockIdx.x] = block_;
      return block_.busy;
    });
    if (kSharedStore && busy) copy(part(grid_.stores), store());
  }

  TURBO_INLINE bool must_yield(i64 deadline) const {
    return clock64() > deadline || progress().yield || progress().nodes >= grid_.node_limit;
  }

  // Returns false if the block is idle and no subproblem is left.
  TURBO_INLINE bool claim_subproblem() {
    if (leader_says([&] { return block_.busy; })) return true;
    const bool claimed = leader_says([&] {
      block_.subproblem = atomicAdd(&grid_.progress->next_subproblem, 1ULL);
      block_.dive = grid_.dive_depth;
      block_.depth = 0;
      return block_.busy = block_.subproblem < 1ULL << grid_.dive_depth;
    });
    if (!claimed) return false;
    copy(store(), (const T*)grid_.root);
    if (grid_.dive_depth == 0) copy(part(grid_.subproblem_roots), store());
    return true;
  }

  TURBO_INLINE Fixpoint propagate_node(i64 deadline) {
    const bool beaten = leader_says([&] {
      const i32 view = grid_.strategy.objective;
      if (view < 0 || block_.dive > 0) return false;
      const i64 goal = progress().goal;
      if (goal > store()[view]) store()[view] = T(goal);
      return store()[view] > -store()[view ^ 1];
    });
    if (beaten) return Fixpoint::kFailed;
    return propagate(grid_.constraints, grid_.constraint_count, store(), deadline);
  }

  TURBO_INLINE void fail() {
    if (leader()) {
      ++block_.failures;
      if (block_.depth > 0) ++slot_failures()[path()[block_.depth - 1].slot];
    }
    backtrack(grid_.strategy.slot_count);
  }

  // Splits a node or records its solution. Returns false if a buffer is full: the node then stays
  // as it is, and is taken up again once the host has made room.
  TURBO_INLINE bool expand() {
    const Strategy& strategy = grid_.strategy;
    const bool diving = block_.dive > 0;
    const i32 from = block_.depth > 0 ? path()[block_.depth - 1].first_unfixed : 0;
    const Choice choice =
        select(strategy, store(), diving ? nullptr : slot_failures(), from, scratch_.election);

    if (diving && choice.slot >= strategy.witness_begin && !end_dive_early()) return true;
    if (choice.slot == strategy.slot_count) return record_solution();
    if (leader_says([&] { return block_.depth == grid_.path_capacity; })) return false;
    if (leader_says([&] { return decide(choice); })) copy(part(grid_.subproblem_roots), store());
    return true;
  }

  // Leader only. Returns true if this split ends the dive.
  TURBO_INLINE bool decide(Choice choice) {
    Decision next;
    if (block_.depth == 0 || !pin(path()[block_.depth - 1], store(), next)) {
      next = split(grid_.strategy, store(), choice.slot, choice.first_unfixed);
    }
    const bool diving = block_.dive > 0;
    if (diving) {
      next.open = false;
      if (block_.subproblem >> --block_.dive & 1) next = next.opposite();
    }
    path()[block_.depth++] = next;
    block_.peak_depth = greater(block_.peak_depth, block_.depth);
    store()[next.view] = T(next.bound);
    return diving && block_.dive == 0;
  }

  // Leader only. All subproblems below the current node end here too, so nobody need claim them.
  TURBO_INLINE void skip_subtree() {
    atomicMax(&grid_.progress->next_subproblem, ((block_.subproblem >> block_.dive) + 1)
                                                    << block_.dive);
  }

  // This node cannot be shared out, so it belongs to the first subproblem below it. Numbers are
  // claimed in order: that one has been claimed. Returns true if it is ours.
  TURBO_INLINE bool end_dive_early() {
    const bool ours = leader_says([&] {
      skip_subtree();
      block_.busy = (block_.subproblem & ((1ULL << block_.dive) - 1)) == 0;
      block_.dive = 0;
      return block_.busy;
    });
    if (ours) copy(part(grid_.subproblem_roots), store());
    return ours;
  }

  TURBO_INLINE bool beyond_range() const {
    if (!kMayBeInfinite<T>) return false;
    bool beyond = false;
    for (i32 v = threadIdx.x; v < grid_.variable_count; v += blockDim.x) {
      beyond |= !is_finite(store()[2 * v]);
    }
    return __syncthreads_or(beyond);
  }

  TURBO_INLINE bool record_solution() {
    if (beyond_range()) {
      if (leader()) block_.cut = true;
      fail();
      return true;
    }
    if (!leader_says([&] { return claim_solution_row(); })) return false;
    i64* row = grid_.solutions + u64(scratch_.solution_row) * grid_.observed;
    for (i32 v = threadIdx.x; v < grid_.observed; v += blockDim.x) row[v] = store()[2 * v];
    backtrack(grid_.strategy.witness_begin);
    return true;
  }

  // Leader only. The goal rises only for a solution that has a row, so none is lost.
  TURBO_INLINE bool claim_solution_row() {
    const u32 row = scratch_.solution_row = atomicAdd(&grid_.progress->solutions, 1u);
    if (row + 1 >= grid_.solution_capacity) atomicMax(&grid_.progress->yield, 1u);
    if (row >= grid_.solution_capacity) return false;
    const i32 view = grid_.strategy.objective;
    if (view >= 0) atomicMax(&grid_.progress->goal, i64(store()[view]) + 1);
    return true;
  }

  // Moves to the next open branch by replaying its path on the subproblem's root.
  TURBO_INLINE void backtrack(i32 skip_from) {
    const bool busy = leader_says([&] {
      if (block_.dive > 0) skip_subtree();
      block_.depth = shorten(path(), next_branch(path(), block_.depth, skip_from));
      return block_.busy = block_.depth > 0;
    });
    if (!busy) return;
    copy(store(), part(grid_.subproblem_roots));
    for (i32 level = threadIdx.x; level < block_.depth; level += blockDim.x) {
      atomicMax(store() + path()[level].view, T(path()[level].bound));
    }
    __syncthreads();
  }

  const Grid& grid_;
  Scratch& scratch_;
  Block& block_;
};

template <class T, bool kSharedStore>
TURBO_INLINE void search(const Grid& grid) {
  __shared__ Scratch scratch;
  Search<T, kSharedStore>(grid, scratch).run_slice();
}

}  // namespace turbo

#define TURBO_KERNEL extern "C" __global__ void __launch_bounds__(256)

TURBO_KERNEL search_32_shared(const turbo::Grid grid) { turbo::search<turbo::i32, true>(grid); }
TURBO_KERNEL search_32_global(const turbo::Grid grid) { turbo::search<turbo::i32, false>(grid); }
TURBO_KERNEL search_64_shared(const turbo::Grid grid) { turbo::search<turbo::i64, true>(grid); }
TURBO_KERNEL search_64_global(const turbo::Grid grid) { turbo::search<turbo::i64, false>(grid); }
