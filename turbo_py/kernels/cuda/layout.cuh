// Device data, grouped by who shares it. engines/layout.py mirrors each struct.
#pragma once

#include "branching.h"
#include "rules.h"

namespace turbo {

// Shared by all blocks and, between slices, with the host. Blocks change it only by atomics.
struct Progress {
  u64 next_subproblem;
  u64 nodes;
  i64 goal;       // A solution must bring the objective view to at least this.
  u32 solutions;  // Places claimed in the solution buffer; may exceed its capacity.
  u32 yield;      // Asks every block to end this slice.
};

// Private to one block, and kept between slices. Only the block's leader writes it.
struct Block {
  u64 subproblem;
  u64 failures;
  i32 busy;   // Has a subproblem; its store holds a node that is yet to be propagated.
  i32 dive;   // Splits left on the way down to the subproblem's root.
  i32 depth;  // Decisions on the path.
  i32 peak_depth;
  i32 cut;  // Gave up a leaf because a value lay beyond the exact range.
};

// The kernel's one argument: constant during a slice.
struct Grid {
  const Constraint* constraints;
  const void* root;  // The network's store.
  Strategy strategy;
  Progress* progress;
  i64* solutions;  // solution_capacity rows of `observed` values.

  // One part per block.
  Block* blocks;
  void* stores;
  void* subproblem_roots;
  Decision* paths;
  u32* slot_failures;

  i64 slice_cycles;
  u64 node_limit;
  i32 variable_count;
  i32 constraint_count;
  i32 observed;
  i32 dive_depth;  // There are 2 ^ dive_depth subproblems.
  i32 path_capacity;
  u32 solution_capacity;
};

}  // namespace turbo
