// What the threads of one block have in common: shared memory, barriers, and their part of the
// grid.
//
// Two threads touch one place without a barrier between them only through atomics, `peek` and
// `poke`. Each use says why that is safe.
#pragma once

#include "cuda/layout.cuh"
#include "cuda/warp.cuh"

namespace turbo {

// What the whole block does next.
enum Move : i32 { kResume, kDive, kAdopt, kRelax, kUndo, kRecompute, kSearch, kRecord, kStop };

// The leader resets it; the others lower it by atomic minimum.
struct Election {
  u64 best_rank;
  i32 from;  // No earlier slot is unfixed.
  i32 first_unfixed;
  i32 winner;
};

// Which of the CPU's imports a node gets.
enum Imports : i32 { kNoImports, kRelations, kAllImports };

// The start of shared memory. The store follows if it fits, and then the agenda.
struct alignas(16) Scratch {
  Block block;
  Election election;
  i64 started;  // The clock at the start of the slice.
  // The leader's copy of the Progress. It looks only now and then, since all blocks share it.
  u64 nodes;
  i64 cutoff;
  u32 yield;
  Move move;
  Imports imports;
  u32 index;  // The block's number. Read from here, it keeps the block's pointers out of registers.
  u32 from;   // Where kAdopt's path starts, kUndo's entries end, or the donation's path goes.
  u32 row;    // The solution's row for kRecord; Progress::newest for kRelax.
  i32 donation_depth;
  i32 failed;
  i32 improved;  // The solution that is being recorded has raised the cutoff.
};

TURBO_INLINE Scratch& scratch() { return *(Scratch*)shared_memory; }
TURBO_INLINE Block& block() { return scratch().block; }

TURBO_INLINE void barrier() {
  if (leader()) ++block().tally.barriers;
  __syncthreads();
}

// A barrier that returns the number of threads that vote true.
TURBO_INLINE i32 count_votes(bool vote) {
  if (leader()) ++block().tally.barriers;
  return __syncthreads_count(vote);
}

// Unsigned: if the block moves to a multiprocessor whose clock is behind, its time is up.
TURBO_INLINE bool has_run_for(i64 cycles) {
  return u64(clock64() - scratch().started) > u64(cycles);
}

// For the leader.
TURBO_INLINE void read_progress(const Grid& grid) {
  scratch().cutoff = peek(grid.progress->cutoff);
  scratch().yield = peek(grid.progress->yield);
}

// This block's part of an array that has `size` elements for each.
template <class Element>
TURBO_INLINE Element* part(Element* parts, i32 size) {
  return parts + u64(scratch().index) * u32(size);
}

TURBO_INLINE Decision* path(const Grid& grid) { return part(grid.paths, grid.path_capacity); }

TURBO_INLINE u32* slot_failures(const Grid& grid) {
  return part(grid.slot_failures, grid.ranked_slots);
}

}  // namespace turbo
