// What the threads of one block have in common: shared memory, barriers, and their part of the
// grid.
//
// Two threads touch one place without a barrier between them only through atomics, `peek` and
// `poke`. Each use says why that is safe.
#pragma once

#include "cuda/layout.cuh"

// The Scratch, then the store if it fits, then the agenda.
extern __shared__ __align__(16) turbo::i64 shared_memory[];

namespace turbo {

constexpr u32 kWholeWarp = 0xffffffffu;
constexpr i32 kWarpSize = 32;
constexpr i32 kMaxThreads = 256;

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
TURBO_INLINE bool leader() { return threadIdx.x == 0; }
TURBO_INLINE i32 lane() { return threadIdx.x % kWarpSize; }

// A volatile access of an aligned word is a relaxed atomic one in PTX.
template <class Word>
TURBO_INLINE Word peek(const Word& place) {
  return *(const volatile Word*)&place;
}

template <class Word>
TURBO_INLINE void poke(Word& place, Word value) {
  *(volatile Word*)&place = value;
}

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

// Shares 0..count-1 out among the threads. Unrolling would tie up registers for the whole search.
template <class Step>
TURBO_INLINE void in_parallel(i32 count, Step step) {
#pragma unroll 1
  for (i32 i = threadIdx.x; i < count; i += blockDim.x) step(i);
}

template <class Element>
TURBO_INLINE void copy(Element* to, const Element* from, i32 count) {
  in_parallel(count, [&](i32 i) { to[i] = from[i]; });
}

}  // namespace turbo
