// Device data, grouped by who shares it. engines/cuda/layout.py mirrors each struct.
#pragma once

#include "branching.h"
#include "rules.h"

namespace turbo {

// How urgently the blocks are asked to end the slice.
enum Yield : u32 { kGoOn, kSoon, kNow };

// Shared by all blocks and, between slices, with the host. Blocks change it only by atomics, and
// every field only grows. So an old value costs time, and nothing else.
struct Progress {
  u64 nodes;
  i64 goal;            // A solution must bring the objective view to at least this.
  u32 dives;           // How many of this card's numbered subproblems are claimed or skipped.
  u32 spares;          // How many spare subproblems are claimed.
  u32 donations;       // How many new ones have been given, for the next slice.
  u32 donation_steps;  // Decisions claimed for their paths; may exceed the capacity.
  u32 solutions;       // Rows claimed in the solution buffer; may exceed its capacity.
  u32 newest;          // 1 + the row of an improving solution that is fully written, or 0.
  u32 idle;            // Blocks that have found no subproblem in this slice.
  u32 yield;
};

// A block's work in one slice.
struct Tally {
  i64 cycles;
  u32 failures, sweeps, barriers;
  u32 rounds;  // Each runs one chunk of propagators. Warps add to it atomically.
};

// Private to one block, and kept between slices. Only the leader writes it, except where noted.
struct Block {
  Tally tally;
  i64 cut_value;   // The best objective view that a cut leaf allowed.
  u32 subproblem;  // Its number; for an LNS block, the number of its neighbourhood.
  i32 busy;        // The store holds a node that is yet to be propagated.
  i32 rooted;      // The subproblem's root is saved.
  i32 dive;        // Splits left on the way down to the subproblem's root.
  i32 depth;       // Decisions on the path.
  i32 peak_depth;
  i32 cut;           // Gave up a leaf because a value lay beyond the exact range.
  u32 trail_size;    // Threads add to it atomically. Beyond the capacity, the trail is lost.
  i32 trailed_from;  // The trail does not reach back to earlier levels of the path.
  i32 patience;      // The failures that an LNS block may still have in its neighbourhood.
  float freedom;     // The odds that an LNS block sets a variable free.
};

// Some of the chunks that read a view: bit i stands for chunk 32 * word + i.
struct alignas(8) Readers {
  u32 word, bits;
};

// An open branch that a busy block has given away: a path whose last decision is to be reversed.
// The branches of one block share their decisions.
struct Spare {
  u32 start, depth;
};

// The kernel's one argument: constant during a slice, as is what its const pointers point to.
struct Grid {
  const Constraint* constraints;
  const void* root;          // The network's store.
  const i32* reader_starts;  // For each view, its first entry in `readers`.
  const Readers* readers;
  Strategy strategy;
  const i32* decisions;  // The variables that LNS blocks hold or set free.
  const i64* best;       // The best solution from before this slice, or null.
  const Spare* spares;
  const Decision* spare_steps;
  Spare* donations;  // The host makes them the spares of the next slice.
  Decision* donation_steps;
  Progress* progress;
  i64* solutions;  // solution_capacity rows of `observed` values.

  // One part for each block.
  Block* blocks;
  void* stores;
  void* subproblem_roots;
  void* trails;
  u32* agendas;
  Decision* paths;
  u32* marks;  // The trail's size before each decision of the path.
  u32* slot_failures;

  i64 least_cycles, most_cycles;  // Of a slice.
  u64 node_limit;
  i32 variable_count;
  i32 constraint_count;
  i32 observed;
  i32 decision_count;
  i32 store_size;     // Two views for each variable, then one flag for each chunk.
  i32 agenda_size;    // In words. With 0, every sweep runs every chunk.
  i32 skip_entailed;  // Whether a chunk's flag is raised once it is entailed.
  i32 path_capacity;
  u32 trail_capacity;
  u32 solution_capacity;
  u32 spare_count;
  u32 donation_step_capacity;  // With 0, no branch is given away.
  i32 others_are_idle;         // Another card needs work.
  u32 tree_blocks;             // They search the tree. The blocks after them are LNS blocks.
  u32 idle_limit;              // So many idle blocks end the slice.
  i32 dive_depth;              // There are 2 ^ dive_depth numbered subproblems.
  u32 card, cards;             // This card has the numbers that leave the remainder `card`.
};

}  // namespace turbo
