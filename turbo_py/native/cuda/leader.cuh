// The sequential part of the search. Thread 0, the leader, runs it while the others wait at a
// barrier: it keeps the path, deals with the other blocks, and picks the block's next move.
//
// A numbered subproblem's bits spell a path from the root, and a block dives along it. Dives use
// no objective bound, no failure counts and no imports from the CPU, so all blocks see the same top
// of the tree and the numbers partition it. When they run out, busy blocks give open branches away
// at the end of a slice. No block ever waits for another.
#pragma once

#include "cuda/lns.cuh"
#include "cuda/select.cuh"

namespace turbo {

// The branches that a block gives away at once, when all blocks are busy and when most are idle.
constexpr u32 kLeastDonations = 4, kMostDonations = 16;

template <class Store>
class Leader {
 public:
  TURBO_INLINE explicit Leader(const Store& store)
      : store_(store), grid_(store.grid), progress_(*store.grid.progress) {}

  TURBO_INLINE void begin_slice() const {
    scratch().index = grid_.roster[blockIdx.x];
    block() = grid_.blocks[scratch().index];
    block().tally = {};
    if (block().edition != grid_.edition) block().informed_at = kUninformed;
    block().edition = grid_.edition;
    if (grid_.skipping) block().pass = {};
    scratch().started = clock64();
    scratch().nodes = 0;
    read_progress(grid_);
  }

  // Completes the store of a new node.
  TURBO_INLINE void assume_last_decision() const {
    if (block().depth > 0) store_.assume(last().view, last().bound);
  }

  // A block does some work in every slice, so it gets on even if it is always the last to start.
  TURBO_INLINE bool must_yield() const {
    if (block().tally.sweeps == 0 && block().tally.failures == 0) return false;
    const u32 urgency = scratch().yield;
    return urgency == kNow || (grid_.node_limit && scratch().nodes >= grid_.node_limit) ||
           has_run_for(urgency == kSoon ? grid_.least_cycles : grid_.most_cycles);
  }

  // Returns false if the node cannot beat the best solution.
  TURBO_INLINE bool assume_cutoff() const {
    const i32 view = grid_.strategy.objective;
    if (view < 0 || block().dive > 0) return true;
    const i64 cutoff = scratch().cutoff;
    if (cutoff > -store_.bounds()[view ^ 1]) return false;
    if (cutoff > store_.bounds()[view]) {
      store_.assume(view, cutoff);
      block().pass = {};
    }
    return true;
  }

  // A pass that goes on gets no imports: its earlier chunks would not see them.
  TURBO_INLINE Move open_node() const {
    const bool news = grid_.bound_count > 0 && block().informed_at == kUninformed;
    const bool relations = grid_.clause_count + grid_.cut_count > 0;
    const bool without = block().dive > 0 || block().pass.next_chunk > 0;
    scratch().imports = without ? kNoImports : news ? kAllImports : Imports(relations);
    if (scratch().imports == kAllImports) block().informed_at = block().depth;
    scratch().failed = false;
    return kSearch;
  }

  TURBO_INLINE Move claim_subproblem() const {
    const i32 dived = block().dived;
    block().busy = true;
    block().rooted = block().dive = block().dived = block().depth = 0;
    block().informed_at = kUninformed;
    const u32 numbers = own_numbers_below(1u << grid_.dive_depth);
    const u32 number = is_lns_block(grid_) ? numbers : claim(progress_.dives, numbers);
    if (number < numbers) return begin_dive(number * grid_.cards + grid_.card, dived);
    store_.lose_trail();
    if (is_lns_block(grid_)) return claim_neighbourhood();
    if (const u32 spare = claim(progress_.spares, grid_.spare_count); spare < grid_.spare_count) {
      scratch().from = grid_.spares[spare].start;
      block().depth = grid_.spares[spare].depth;
      ++block().tally.steals;
      return kAdopt;
    }
    block().busy = false;
    if (atomicAdd(&progress_.idle, 1u) + 1 >= grid_.idle_limit) ask_to_yield(kSoon);
    return kStop;
  }

  // Returns false if the path is full. The node then stays as it is until the host has made room.
  TURBO_INLINE bool decide(i32 slot) const {
    const i32 depth = block().depth;
    if (depth == grid_.path_capacity) {
      ask_to_yield(kSoon);
      return false;
    }
    count_node();
    Decision next;
    if (depth == 0 || !pin(last(), store_.bounds(), next)) {
      next = split(grid_.strategy, store_.bounds(), slot, scratch().election.first_unfixed);
    }
    if (block().dive > 0) {
      next.open = false;
      block().dived = depth + 1;
      if (block().subproblem >> --block().dive & 1) next = next.opposite();
    }
    path(grid_)[depth] = next;
    marks()[depth] = store_.mark(depth);
    block().peak_depth = greater(block().peak_depth, ++block().depth);
    return true;
  }

  // This node cannot be shared out. Returns true if it is ours.
  TURBO_INLINE bool end_dive_early() const {
    skip_subtree();
    const bool ours = owns_node();
    block().dive = 0;
    return ours;
  }

  // The cutoff rises only for a solution that has a row, so none is lost. Without a row, the node
  // stays as it is until the host has emptied the buffer.
  TURBO_INLINE Move claim_row() const {
    const u32 row = scratch().row = atomicAdd(&progress_.solutions, 1u);
    if (row + 1 >= grid_.solution_capacity) ask_to_yield(kNow);
    if (row >= grid_.solution_capacity) return kStop;
    const i32 view = grid_.strategy.objective;
    const i64 value = view >= 0 ? store_.bounds()[view] : 0;
    scratch().improved = view >= 0 && atomicMax(&progress_.cutoff, value + 1) <= value;
    scratch().cutoff = greater(scratch().cutoff, value + 1);
    return kRecord;
  }

  // The row is written, and stays so for the slice. This fence and the one in claim_neighbourhood
  // show it to every LNS block that reads its number.
  TURBO_INLINE void publish() const {
    if (!scratch().improved) return;
    __threadfence();
    atomicMax(&progress_.newest, scratch().row + 1);
  }

  TURBO_INLINE void note_cut() const {
    const i32 view = grid_.strategy.objective;
    const i64 value = view < 0 ? kInfinity<i64> : -store_.bounds()[view ^ 1];
    block().cut_value = block().cut ? greater(block().cut_value, value) : value;
    block().cut = true;
  }

  TURBO_INLINE void note_failure() const {
    block().pass = {};
    if (owns_node()) ++block().tally.failures;
    if (is_lns_block(grid_)) --block().patience;
    if (block().depth > 0 && last().slot < grid_.ranked_slots) ++slot_failures(grid_)[last().slot];
  }

  // Leaves a leaf for the next open branch. Slots from `skip_from` on are not tried again.
  // Returns false if the subproblem is done.
  TURBO_INLINE bool backtrack(i32 skip_from, Move& move) const {
    count_node();
    if (block().dive > 0) skip_subtree();
    const i32 depth = next_branch(path(grid_), block().depth, skip_from);
    const bool trailed = depth > 0 && store_.reaches(depth - 1, marks()[depth - 1]);
    // A neighbourhood is not on the path, so the network's root cannot bring it back.
    const bool lost = !trailed && !block().rooted;
    if (is_lns_block(grid_) && (depth == 0 || block().patience <= 0 || lost)) {
      resize_neighbourhood(grid_, depth == 0);
      return false;
    }
    if (depth == 0) return false;
    block().depth = shorten(path(grid_), depth);
    block().dived = lesser(block().dived, block().depth - 1);
    if (!trailed || depth <= block().informed_at) block().informed_at = kUninformed;
    if (trailed) {
      store_.cut_trail(marks()[depth - 1]);
      move = kUndo;
    } else {
      store_.lose_trail();
      ++block().tally.recomputations;
      move = kRecompute;
    }
    return true;
  }

  // Closes the open branches nearest the root, the largest as a rule, and lists them as donations.
  // Returns how many decisions of the path the block must copy for them.
  TURBO_INLINE i32 give_branches() const {
    if (!block().busy || is_lns_block(grid_) || !donations_are_wanted()) return 0;
    const u32 busy = grid_.tree_blocks - peek(progress_.idle);
    const u32 most = lesser(kLeastDonations * grid_.tree_blocks / busy, kMostDonations);
    u32 count = 0, depth = 0;
    for (i32 level = 0; level < block().depth && count < most; ++level) {
      if (can_give(level)) ++count, depth = level + 1;
    }
    const u32 capacity = grid_.donation_step_capacity;
    if (count == 0 || peek(progress_.donation_steps) + depth > capacity) return 0;
    const u32 start = scratch().from = atomicAdd(&progress_.donation_steps, depth);
    if (start + depth > capacity) return 0;
    Spare* donation = grid_.donations + atomicAdd(&progress_.donations, count);
    for (u32 level = 0; level < depth; ++level) {
      if (!can_give(level)) continue;
      path(grid_)[level].open = false;
      *donation++ = {start, level + 1};
    }
    return depth;
  }

  // Blocks that are still waiting for a multiprocessor must not add slices of their own.
  TURBO_INLINE void end_slice() const {
    if (has_run_for(grid_.most_cycles)) ask_to_yield(kNow);
    block().tally.cycles = clock64() - scratch().started;
    grid_.blocks[scratch().index] = block();
  }

 private:
  TURBO_INLINE const Decision& last() const { return path(grid_)[block().depth - 1]; }
  TURBO_INLINE u32* marks() const { return part(grid_.marks, grid_.path_capacity); }

  // Many dives may pass a node. It belongs to the first subproblem below it, which is never
  // skipped, since a card claims its numbers in order.
  TURBO_INLINE bool owns_node() const {
    return (block().subproblem & ((1u << block().dive) - 1)) == 0;
  }

  TURBO_INLINE void count_node() const {
    if (!owns_node()) {
      ++block().tally.repeated_nodes;
      return;
    }
    ++block().tally.nodes;
    if (grid_.node_limit) scratch().nodes = atomicAdd(&progress_.nodes, 1ULL) + 1;
  }

  TURBO_INLINE void ask_to_yield(Yield urgency) const { atomicMax(&progress_.yield, u32(urgency)); }

  // It goes back along the trail to where it parts from the last dive, of which the path still has
  // so many decisions.
  TURBO_INLINE Move begin_dive(u32 number, i32 dived) const {
    const i32 common = grid_.dive_depth - (32 - __clz(number ^ block().subproblem));
    const i32 level = lesser(common, dived - 1);
    const bool warm = level >= 0 && store_.reaches(level, marks()[level]);
    block().subproblem = number;
    block().depth = block().dived = warm ? level : 0;
    block().dive = grid_.dive_depth - block().depth;
    warm ? store_.cut_trail(marks()[level]) : store_.lose_trail();
    return warm ? kUndo : kDive;
  }

  // Never while a spare is unclaimed: donations take the place of the spares.
  TURBO_INLINE bool donations_are_wanted() const {
    if (grid_.donation_step_capacity == 0 || peek(progress_.spares) < grid_.spare_count)
      return false;
    return grid_.others_are_idle ||
           peek(progress_.dives) >= own_numbers_below(1u << grid_.dive_depth);
  }

  TURBO_INLINE bool can_give(i32 level) const {
    return path(grid_)[level].open && path(grid_)[level].slot < grid_.strategy.witness_begin;
  }

  // The next of `count` things, or at least `count`. Looking first keeps the counter from wrapping.
  TURBO_INLINE static u32 claim(u32& counter, u32 count) {
    return peek(counter) < count ? atomicAdd(&counter, 1u) : count;
  }

  TURBO_INLINE Move claim_neighbourhood() const {
    ++block().subproblem;
    block().patience = kPatience;
    scratch().row = peek(progress_.newest);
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
