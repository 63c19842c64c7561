// The graph of invariants, as compile/local/graph.py builds it. Moves set its sources. Every other
// node is a function of nodes on lower levels.
//
// A node's value is its function's result, clamped to its bounds. What the clamp cuts off is its
// violation, so a constraint is a node with narrow bounds.
#pragma once

#include "local/numbers.h"

namespace turbo {

// As in constraints/targets/evaluator.py, which describes these.
enum class Function : i32 {
  kSum,
  kAtMost,
  kEqual,
  kLimit,
  kCount,
  kTally,
  kAutomaton,
  kLookup,
  kElement,
  kProduct,
  kQuotient,
  kRemainder,
  kMinimum,
  kMaximum,
  kSource,
};

// An input of a node, or a use of one. It has the function of the node that it names.
struct Edge {
  i64 coefficient;
  i32 node;
  Function function;
};

struct Node {
  i64 low, high, constant;
  Function function;
  i32 level, first_input, input_count, first_use, use_count;
};

// Who sets a source.
enum class Owner : i32 { kNobody, kValueMoves, kRoutes, kSchedule, kPacking };

struct Source {
  Owner owner;
  i32 item;  // The stop, task or rectangle.
};

struct Graph {
  const Node* nodes;
  const Source* sources;  // For each node.
  const i32* scales;      // For each node: a violation of 2 to this power is a usual one.
  const Edge* inputs;
  const Edge* uses;  // None leads from a constant, or from an entry to its element.
  const i64* tables;
  const i32* level_starts;  // For each level, the number of nodes below it.
  i32 count, levels;
  i32 element_room;                 // The count, or 0 if no node is an element.
  i32 distances, widest_automaton;  // The room that the automata need.
};

}  // namespace turbo
