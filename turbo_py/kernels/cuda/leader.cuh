// The sequential part of the search. Thread 0, the leader, runs it while the others wait at a
// barrier: it keeps the path, deals with the other blocks, and picks the block's next move.
//
// A numbered subproblem's bits spell a path from the root, and a block dives along it. Dives use
// neither the objective bound nor failure counts, so all blocks see the same top of the tree and
// the numbers partition it. A spare subproblem is an open branch that the host took from a busy
// block. No block ever waits for another.
#pragma once

#include "cuda/select.cuh"
#include "cuda/walk.cuh"

namespace turbo {

template <class Store>
class Leader {
 public:
  TURBO_INLINE explicit Leader(const Store& store)
      : store_(store), grid_(store.grid), progress_(*store.grid.progress) {}

  // Completes the store of a new node.
  TURBO_INLINE void assume_last_decision() const {
    if (block().depth > 0) store_.assume(last().view, last().bound);
  }

  // A block does some work in every slice, so it gets on even if it is always the last to start.
  TURBO_INLINE bool must_yield() const {
    if (block().tally.sweeps == 0 && block().tally.failures == 0) return false;
    const u32 urgency = peek(progress_.yield);
    return urgency == kNow || peek(progress_.nodes) >= grid_.node_limit ||
           has_run_for(urgency == kSoon ? grid_.least_cycles : grid_.most_cycles);
  }

  // Returns false if the node cannot beat the best solution.
  TURBO_INLINE bool assume_goal() const {
    const i32 view = grid_.strategy.objective;
    if (view < 0 || block().dive > 0) return true;
    const i64 goal = peek(progress_.goal);
    if (goal > -store_.bounds()[view ^ 1]) return false;
    if (goal > store_.bounds()[view]) store_.assume(view, goal);
    return true;
  }

  TURBO_INLINE Move claim_subproblem() const {
    block().busy = true;
    block().rooted = block().dive = block().depth = 0;
    store_.lose_trail();
    if (is_walker(grid_)) return claim_neighbourhood();
    const u32 numbers = own_numbers_below(1u << grid_.dive_depth);
    if (const u32 number = claim(progress_.dives, numbers); number < numbers) {
      block().subproblem = number * grid_.cards + grid_.card;
      block().dive = grid_.dive_depth;
      return kDive;
    }
    if (const u32 spare = claim(progress_.spares, grid_.spare_count); spare < grid_.spare_count) {
      scratch().operand = grid_.spare_starts[spare];
      block().depth = grid_.spare_starts[spare + 1] - grid_.spare_starts[spare];
      return kAdopt;
    }
    block().busy = false;
    if (atomicAdd(&progress_.idle, 1u) + 1 >= grid_.idle_limit) ask_to_yield(kSoon);
    return kStop;
  }

  // Returns false if the path is full. The node then stays as it is until the host has made room.
  TURBO_INLINE bool decide(i32 slot) const {
    const i32 depth = block().depth;
    if (depth == grid_.path_capacity) return ask_to_yield(kSoon), false;
    Decision next;
    if (depth == 0 || !pin(last(), store_.bounds(), next)) {
      next = split(grid_.strategy, store_.bounds(), slot, scratch().election.first_unfixed);
    }
    if (block().dive > 0) {
      next.open = false;
      if (block().subproblem >> --block().dive & 1) next = next.opposite();
    }
    if (!store_.has_trail()) block().trail_size = 0, block().trailed_from = depth;
    path(grid_)[depth] = next;
    marks()[depth] = block().trail_size;
    block().peak_depth = greater(block().peak_depth, ++block().depth);
    count_node();
    return true;
  }

  // This node cannot be shared out, so it belongs to the first subproblem below it. A card claims
  // its numbers in order, so that one is not skipped. Returns true if it is ours.
  TURBO_INLINE bool end_dive_early() const {
    skip_subtree();
    const bool ours = (block().subproblem & ((1u << block().dive) - 1)) == 0;
    block().dive = 0;
    return ours;
  }

  // The goal rises only for a solution that has a row, so none is lost. Without a row, the node
  // stays as it is until the host has emptied the buffer.
  TURBO_INLINE Move claim_row() const {
    const u32 row = scratch().operand = atomicAdd(&progress_.solutions, 1u);
    if (row + 1 >= grid_.solution_capacity) ask_to_yield(kNow);
    if (row >= grid_.solution_capacity) return kStop;
    const i32 view = grid_.strategy.objective;
    const i64 value = view >= 0 ? store_.bounds()[view] : 0;
    scratch().improved = view >= 0 && atomicMax(&progress_.goal, value + 1) <= value;
    return kRecord;
  }

  // The row is written, and stays so for the slice. This fence and the one in claim_neighbourhood
  // show it to every walker that reads its number.
  TURBO_INLINE void publish() const {
    if (!scratch().improved) return;
    __threadfence();
    atomicMax(&progress_.newest, scratch().operand + 1);
  }

  TURBO_INLINE void note_failure() const {
    ++block().tally.failures;
    if (is_walker(grid_)) --block().patience;
    if (block().depth > 0) ++slot_failures(grid_)[last().slot];
  }

  // Leaves a leaf for the next open branch. Slots from `skip_from` on are not tried again.
  // Returns false if the subproblem is done.
  TURBO_INLINE bool backtrack(i32 skip_from, Move& move) const {
    count_node();
    if (block().dive > 0) skip_subtree();
    const i32 depth = next_branch(path(grid_), block().depth, skip_from);
    if (is_walker(grid_) && (depth == 0 || block().patience <= 0)) {
      return resize_neighbourhood(grid_, depth == 0), false;
    }
    if (depth == 0) return false;
    block().depth = shorten(path(grid_), depth);
    if (store_.has_trail() && depth > block().trailed_from) {
      scratch().operand = block().trail_size;
      block().trail_size = marks()[depth - 1];
      move = kUndo;
    } else {
      store_.lose_trail();
      move = kRecompute;
    }
    return true;
  }

  // Blocks that are still waiting for a multiprocessor must not add slices of their own.
  TURBO_INLINE void end_slice() const {
    if (has_run_for(grid_.most_cycles)) ask_to_yield(kNow);
    block().tally.cycles = clock64() - scratch().started;
    grid_.blocks[blockIdx.x] = block();
  }

 private:
  TURBO_INLINE const Decision& last() const { return path(grid_)[block().depth - 1]; }
  TURBO_INLINE u32* marks() const { return part(grid_.marks, grid_.path_capacity); }
  TURBO_INLINE void count_node() const { atomicAdd(&progress_.nodes, 1ULL); }
  TURBO_INLINE void ask_to_yield(Yield urgency) const { atomicMax(&progress_.yield, u32(urgency)); }

  // The next of `count` things, or at least `count`. Looking first keeps the counter from wrapping.
  TURBO_INLINE static u32 claim(u32& counter, u32 count) {
    return peek(counter) < count ? atomicAdd(&counter, 1u) : count;
  }

  TURBO_INLINE Move claim_neighbourhood() const {
    ++block().subproblem;
    block().patience = kPatience;
    scratch().operand = peek(progress_.newest);
    __threadfence();
    return kRelax;
  }

  TURBO_INLINE u32 own_numbers_below(u32 end) const {
    return (end + grid_.cards - 1 - grid_.card) / grid_.cards;
  }

  // All subproblems below the current node end here too, so nobody need claim them.
  TURBO_INLINE void skip_subtree() const {
    const u32 end = ((block().subproblem >> block().dive) + 1) << block().dive;
    atomicMax(&progress_.dives, own_numbers_below(end));
  }

  const Store& store_;
  const Grid& grid_;
  Progress& progress_;
};

}  // namespace turbo
