// What Python hands to the CPU engine: a lowered network.
#pragma once

#include "../branching.h"
#include "../clamped_term.h"
#include "../rules.h"
#include "linear/program.h"

namespace turbo {

// Rows of literals "view >= bound", end to end. The bounds have the problem's `bits` bits.
struct Rows {
  const i32 *sizes, *views;
  const void* bounds;
  i64 count;
};

// In each solution whose objective view reaches the cutoff, the terms' total is at most the limit.
// Coefficients are positive, and no total or slack can overflow.
struct Inequality {
  const ClampedTerm* terms;
  i64 size, limit, cutoff;
  bool lasting;  // Else it prunes only at the node where it is added.
  bool shared;   // It comes from another worker.

  const ClampedTerm* begin() const { return terms; }
  const ClampedTerm* end() const { return terms + size; }
};

class PrototypeCache;

struct Problem {
  const i64* store;
  PrototypeCache* prototypes;  // This problem's own.

  // Disjunctions, in which no literal is true or false in `store`; and rows in which at most one
  // literal holds.
  Rows clauses, at_most_ones;

  // Sum i: if view sum_guards[i] >= guard_bounds[i], the terms' total is at most sum_limits[i].
  // A term is a positive coefficient times a view. No total or slack can overflow.
  const i64 *sum_starts, *sum_views, *sum_coefficients, *sum_limits, *sum_guards, *guard_bounds;

  // Rows (x, y, k): x != y + k, for variables with small domains.
  const i64* disequalities;

  // The rest, left to the interval rules.
  const Constraint* constraints;

  // The native propagators of global constraints, as globals/factory.cpp reads them.
  const i64* globals;
  i64 globals_size;

  // For the audit: the value of every variable in a solution, or null.
  const i64* known_solution;

  Strategy strategy;
  i32 variable_count, sum_count, disequality_count, constraint_count;
  i32 observed;      // Solutions hold the values of this many variables.
  i32 shared_count;  // This many variables mean the same to all workers.
  i32 constant;      // A variable that is fixed in `store`.
  i32 bits;
  i32 sees_marks;     // Branching counts the values that disequalities have removed.
  i32 trail_events;   // As the parameter of that name.
  i32 reserve_ticks;  // Likewise.
  i32 checking;       // Audit every learned clause.
};

// As in backends/cpu/worker.py, which describes these.
enum WorkerKind : i32 { kPlain, kFixed, kRestart, kLns, kLp };

// It follows from the task's literal at this place.
struct ImpliedBound {
  i64 place, view, bound;
};

// Between two variables: earlier + length <= later. The length is positive.
struct Precedence {
  i64 earlier, later, length;
};

// As in portfolio/subsolvers/lns/series.py, which describes these.
enum SelectionKind : i32 {
  kScattered,
  kStretches,
  kAlike,
  kSparse,
  kConnected,
  kCostly,
  kWindow,
  kTasks,
  kStrings
};

// A task's use of a resource. These are variables, but for `task`, which is a place.
struct Demand {
  i64 task, start, duration, usage;
};

// Resource r has the demands from offsets[r] to offsets[r + 1].
struct ResourceTable {
  const Demand* demands;
  const i64 *offsets, *capacities;
  i32 count;
};

// The distance from one stop to stop n is the entry at start + step * n, or the nearest one from
// `first` to `last`.
struct DistanceRow {
  i64 start, step, first, last;
};

// Circuit c has the places from offsets[c] to offsets[c + 1]. Its successors name its stops by the
// values from first_values[c] on.
struct TourTable {
  const i64 *offsets, *first_values;
  const bool* is_depot;     // For each place.
  const DistanceRow* rows;  // Likewise.
  const i64* distances;
  i32 count;
};

// Neighbourhoods of one solution. Decision variables are named by their place in `decisions`. For
// a schedule, they are the tasks' starts; for routes, the successors.
struct Series {
  const i64 *decisions, *solution;
  const i64 *neighbour_starts, *neighbours, *ties;  // For the selections that grow a region.
  const double* blame;                              // What each costs the objective, for kCostly.
  bool* is_free;                                    // In the latest neighbourhood.

  // The share that is set free. It grows after a refutation, and shrinks after an open end.
  double free, growth, shrinkage, least_free, most_free;
  double guided_share;      // Of the neighbourhoods, those that prefer the solution's values.
  i64 ticks;                // No further one begins after so many.
  ResourceTable resources;  // These four are for schedules.
  double machine_share;     // As the parameters named `schedules_...`.
  i32 fewest_tasks, few_tasks;
  TourTable tours;     // These three are for routes.
  double whole_share;  // As the parameters named `routes_...`.
  i32 max_string;
  i32 decision_count;
  i32 searched;  // It counts the neighbourhoods.
  SelectionKind selection;
  bool drifts;  // It goes on from a solution of the same value.
};

// backends/cpu/tasks.py describes each kind of task, and which members it sets.
struct SearchTask {
  const i64 *views, *bounds;
  const i64 *guide, *order;
  const Precedence* precedences;
  const Inequality* inequalities;
  bool* core;
  ImpliedBound* implied;
  Tree* tree;
  Series* series;
  i64 conflicts, probing_ticks, cutoff;
  u64 seed;
  i32 literal_count, order_size, precedence_count, inequality_count, implied_room;
  bool by_activity, by_weight, to_target, large_steps, yielding, resumes, improves;
  bool shares_core, waits;
  // A resumed task makes one decision of its own, unless a conflict comes first.
  bool decides_once;
};

enum Outcome : i32 { kRunning, kSolved, kRefuted, kOutOfConflicts };

// A worker's running totals, and what its last slice produced.
struct Report {
  u64 nodes, failures, propagations, ticks;
  u64 probed_bounds;                // Found by probing.
  u64 glue;                         // Of all the clauses that it has learned.
  i64 dual_bound = kInfinity<i64>;  // In no solution is the objective view greater.
  i64 cutoff;  // The shared one. All that this worker knows holds in the solutions that reach it.
  const char* fault;  // Null, unless an assertion or the audit has failed.
  double explored;    // A depth-first search's estimate of the share of the tree that it has seen.
  i64 split_bound;    // With `split_view`: the latest first decision below the assumptions.
  i32 split_view;     // -1 if the task has made none.
  i32 depth, peak_depth;
  i32 solutions;
  i32 probed_literals, implied_bounds;  // Of a task that lists those.
  i32 cut;           // Gave up a leaf because a value lay beyond the exact range.
  i32 exhausted;     // No worker has anything left to explore.
  i32 out_of_nodes;  // A worker was refused a node.
  i32 poor_clauses;  // Those that it has learned in the strategy's order say little.
  Outcome outcome;
};

}  // namespace turbo
