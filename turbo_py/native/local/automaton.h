// How many symbols of a word must change before an automaton accepts it. Distances from the start
// and to the end are kept for each position, so a move costs only the span that it changes.
#pragma once

#include "local/graph.h"
#include "local/staged.h"

namespace turbo {

// Its entries in the graph's tables.
struct Automaton {
  i64 states, start, first_distance, arc_count;

  struct Arc {
    i64 from, symbol, to;
  };

  // For each state: 0 if it accepts, and else kUnreachable.
  TURBO_INLINE const i64* finals() const { return &arc_count + 1; }
  TURBO_INLINE const Arc* arcs() const { return reinterpret_cast<const Arc*>(finals() + states); }
};

class Distances {
 public:
  static constexpr i32 kUnreachable = 1 << 20;

  TURBO_INLINE Distances(Memory& memory, const Graph& graph)
      : graph_(graph),
        forward_(memory.state.take<i32>(graph.distances)),
        backward_(memory.state.take<i32>(graph.distances)),
        layers_(memory.cold.take<i32>(2LL * lanes::kCount * graph.widest_automaton)) {}

  TURBO_INLINE const Automaton& automaton(const Node& node) const {
    return *reinterpret_cast<const Automaton*>(graph_.tables + node.constant);
  }

  // Of the word in `values`, which differs from the remembered one only from `first` to `last`.
  TURBO_INLINE i32 measure(const Node& node, const Staged<i64>& values, i32 first, i32 last) {
    const Automaton& own = automaton(node);
    const i32* before = layer(forward_, own, first);
    for (i32 place = first; place <= last; ++place) {
      i32* after = layers_ + (2 * lanes::own() + place % 2) * graph_.widest_automaton;
      step<true>(own, symbol(node, values, place), before, after);
      before = after;
    }
    return shortest(own, before, layer(backward_, own, last + 1));
  }

  TURBO_INLINE void remember(const Node& node, const Staged<i64>& values, i32 first, i32 last) {
    const Automaton& own = automaton(node);
    for (i32 state = 0; state < own.states; ++state) {
      layer(forward_, own, 0)[state] = state == own.start ? 0 : kUnreachable;
      layer(backward_, own, node.input_count)[state] = own.finals()[state];
    }
    for (i32 place = first; place < node.input_count; ++place) {
      i32* before = layer(forward_, own, place);
      step<true>(own, symbol(node, values, place), before, before + own.states);
    }
    for (i32 place = last; place >= 0; --place) {
      i32* before = layer(backward_, own, place);
      step<false>(own, symbol(node, values, place), before + own.states, before);
    }
  }

  // Whether a nearest accepted word to the remembered one takes this arc at this place.
  TURBO_INLINE bool is_nearest(const Node& node, i32 place, const Automaton::Arc& arc) const {
    const Automaton& own = automaton(node);
    const i32 changed =
        layer(forward_, own, place)[arc.from] + 1 + layer(backward_, own, place + 1)[arc.to];
    return changed == layer(backward_, own, 0)[own.start];
  }

 private:
  TURBO_INLINE static i32* layer(i32* distances, const Automaton& own, i32 place) {
    return distances + own.first_distance + place * own.states;
  }

  TURBO_INLINE i64 symbol(const Node& node, const Staged<i64>& values, i32 place) const {
    return values[graph_.inputs[node.first_input + place].node];
  }

  template <bool kForward>
  TURBO_INLINE static void step(const Automaton& own, i64 symbol, const i32* known, i32* next) {
    for (i32 state = 0; state < own.states; ++state) next[state] = kUnreachable;
    for (const Automaton::Arc *arc = own.arcs(), *end = arc + own.arc_count; arc < end; ++arc) {
      i32& distance = next[kForward ? arc->to : arc->from];
      distance = lesser(distance, known[kForward ? arc->from : arc->to] + (arc->symbol != symbol));
    }
  }

  TURBO_INLINE static i32 shortest(const Automaton& own, const i32* before, const i32* after) {
    i32 least = kUnreachable;
    for (i32 state = 0; state < own.states; ++state) {
      least = lesser(least, before[state] + after[state]);
    }
    return least;
  }

  const Graph& graph_;
  i32 *forward_, *backward_;
  i32* layers_;  // Two for each lane.
};

}  // namespace turbo
