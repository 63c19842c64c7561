// Device data, grouped by who shares it.
#pragma once

#include "branching.h"
#include "clamped_term.h"
#include "rules.h"

namespace turbo {

// How urgently the blocks are asked to end the slice.
enum Yield : u32 { kGoOn, kSoon, kNow };

// Shared by all blocks and, between slices, with the host. Blocks change it only by atomics, and
// every field only grows. So an old value costs time, and nothing else.
struct Progress {
  u64 nodes;           // Counted only under a limit.
  i64 cutoff;          // A solution must bring the objective view to at least this.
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
  u32 nodes, failures;  // Each is counted by one block, however many dives pass it.
  u32 repeated_nodes;   // Visits by the other dives.
  u32 sweeps, barriers;
  u32 recomputations, steals;
  u32 rounds;  // Each runs one chunk of propagators. Warps add to it atomically.
};

// How far a pass over all chunks has got. Only a search that does not skip makes such passes.
struct Pass {
  i32 next_chunk;
  i32 has_changed;  // An earlier chunk has raised a bound, so another pass must follow.
};

// Private to one block, and kept between slices, whatever their shape. Only the leader writes it,
// except where noted.
struct Block {
  Tally tally;
  Pass pass;       // The one that the slice's end has interrupted, or zeros.
  i64 cut_value;   // The best objective view that a cut leaf allowed.
  u32 subproblem;  // Its number; for an LNS block, the number of its neighbourhood.
  i32 busy;        // The store holds a node that is yet to be propagated.
  i32 rooted;      // The subproblem's root is saved.
  i32 dive;        // Splits left on the way down to the subproblem's root.
  i32 dived;       // The first so many decisions of the path are still as the dive made them.
  i32 depth;       // Decisions on the path.
  i32 peak_depth;
  i32 cut;         // Gave up a leaf because a value lay beyond the exact range.
  u32 trail_size;  // Threads add to it atomically. Beyond the limit, the trail is lost.
  u32 trail_limit;
  u32 trail_floor;   // Entries before it have been overwritten.
  i32 trailed_from;  // The trail does not reach back to earlier levels of the path.
  i32 patience;      // The failures that an LNS block may still have in its neighbourhood.
  i32 informed_at;   // The depth at which the known bounds were imposed, or kUninformed.
  u32 edition;       // Of those bounds.
  float freedom;     // The odds that an LNS block sets a variable free.
};

constexpr i32 kUninformed = 0x7fffffff;

// view >= bound.
struct alignas(16) Literal {
  i64 view, bound;
};

// The total of its terms is at most the limit. No total or slack can overflow.
struct Cut {
  i64 limit;
  i32 begin, end;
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
  const Literal* known_bounds;
  const Literal* clauses;  // Two literals each.
  const Cut* cuts;
  const ClampedTerm* cut_terms;
  const Spare* spares;
  const Decision* spare_steps;
  Spare* donations;  // The host makes them the spares of the next slice.
  Decision* donation_steps;
  Progress* progress;
  i64* solutions;  // solution_capacity rows of `observed` values.

  // One part for each block. A slice launches those of the roster.
  const u32* roster;
  Block* blocks;
  void* stores;
  void* trails;
  u32* agendas;
  Decision* paths;
  u32* marks;  // The trail's size before each decision of the path.
  u32* slot_failures;

  i64 least_cycles, most_cycles;  // Of a slice.
  u64 node_limit;                 // Or 0.
  i32 variable_count;
  i32 constraint_count;
  i32 observed;
  i32 decision_count;
  i32 ranked_slots;  // All later slots are taken in order.
  i32 store_size;    // Two views for each variable, then the flags. It fills lines of 16 bytes.
  i32 root_is_fixpoint;
  i32 agenda_size;  // In words.
  i32 skipping;     // Without it, every sweep runs every chunk.
  i32 bound_count, clause_count, cut_count;
  u32 edition;        // Changes with the known bounds.
  i32 skip_entailed;  // Whether a chunk's flag is raised once it is entailed.
  i32 path_capacity;
  u32 trail_capacity;  // A power of 2, or 0.
  u32 solution_capacity;
  u32 spare_count;
  u32 donation_step_capacity;  // With 0, no branch is given away.
  i32 others_are_idle;         // Another card needs work.
  u32 first_lns_block;         // Those before it search the tree.
  u32 tree_blocks;             // How many of those this slice launches.
  u32 idle_limit;              // So many idle blocks end the slice.
  i32 dive_depth;              // There are 2 ^ dive_depth numbered subproblems.
  u32 card, cards;             // This card has the numbers that leave the remainder `card`.
};

}  // namespace turbo
