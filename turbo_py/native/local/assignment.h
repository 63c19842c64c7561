// A value for every node. A move sets sources, and `settle` evaluates what depends on them. All of
// that stays in an overlay, until `finish` commits or drops it.
#pragma once

#include "local/automaton.h"
#include "local/buckets.h"
#include "local/selections.h"
#include "local/violations.h"

namespace turbo {

class Assignment {
 public:
  TURBO_INLINE Assignment(Arena& arena, const Graph& graph)
      : graph(graph),
        violations(arena, graph),
        distances(arena, graph),
        values_(arena, graph.count),
        totals_(arena, graph.count),
        selected_(arena, graph.count),
        agenda_(arena, graph),
        selections_(arena, graph) {}

  // Every source gets its least value.
  TURBO_INLINE void initialise() {
    for (i32 number = 0; number < graph.count; ++number) values_.edit(number) = node(number).low;
    for (i32 number = 0; number < graph.count; ++number) {
      if (node(number).function != Function::kSource) initialise(number);
    }
    settle();
    finish(true);
  }

  TURBO_INLINE const Node& node(i32 number) const { return graph.nodes[number]; }
  TURBO_INLINE const Edge* inputs(i32 number) const {
    return graph.inputs + node(number).first_input;
  }
  TURBO_INLINE i64 operator[](i32 number) const { return values_[number]; }
  TURBO_INLINE i64 committed(i32 number) const { return values_.committed(number); }
  TURBO_INLINE bool is_changed(i32 number) const { return values_[number] != committed(number); }
  // How far a node is above its least value; 0 for the node -1.
  TURBO_INLINE i32 rank(i32 number) const {
    return number < 0 ? 0 : values_[number] - node(number).low;
  }
  // Of a linear node or a count.
  TURBO_INLINE i64 total(i32 number) const { return totals_[number]; }

  // The node that counts the tally's inputs with this value.
  TURBO_INLINE i32 counter(i32 tally, i64 value) const { return node(tally).constant + value; }

  // Before the clamp.
  TURBO_INLINE i64 result(i32 number) const {
    const Node& own = node(number);
    const Edge* in = graph.inputs + own.first_input;
    switch (own.function) {
      case Function::kAtMost:
        return totals_[number] <= 0;
      case Function::kEqual:
        return totals_[number] == 0;
      case Function::kLookup:
        return graph.tables[own.constant + values_[in[0].node]];
      case Function::kElement:
        return values_[entry(number, values_[in[0].node])];
      case Function::kProduct:
        return product(values_[in[0].node], values_[in[1].node]);
      case Function::kQuotient:
        return values_[in[1].node] ? values_[in[0].node] / values_[in[1].node] : kFar;
      case Function::kRemainder:
        return values_[in[1].node] ? values_[in[0].node] % values_[in[1].node] : kFar;
      case Function::kMinimum:
        return lesser(values_[in[0].node], values_[in[1].node]);
      case Function::kMaximum:
        return greater(values_[in[0].node], values_[in[1].node]);
      default:
        return totals_[number];
    }
  }

  // The node that an element has at this index.
  TURBO_INLINE i32 entry(i32 element, i64 index) const {
    return inputs(element)[1 + index - node(element).constant].node;
  }

  // A value beyond the node's bounds is a violation.
  TURBO_INLINE void set(i32 number, i64 wanted) {
    const Node& own = node(number);
    const i64 value = clamped(wanted, own.low, own.high);
    violations.set(number, magnitude(wanted - value));
    if (value != values_[number]) change(number, value);
  }

  TURBO_INLINE void settle() {
    // A move may settle several times. An element that it has pointed elsewhere is in the wrong
    // list.
    for (i32 edit = 0; edit < selected_.edits(); ++edit) schedule(selected_.edited(edit));
    while (!agenda_.empty()) {
      const i32 number = agenda_.pop();
      ticks += 2;
      if (node(number).function == Function::kAutomaton) {
        totals_.edit(number) = measure(number);
      } else if (node(number).function == Function::kElement) {
        const i32 chosen = entry(number, values_[inputs(number)[0].node]);
        if (chosen != selected_[number]) selected_.edit(number) = chosen;
      }
      set(number, result(number));
    }
  }

  TURBO_INLINE void finish(bool commits) {
    while (!agenda_.empty()) agenda_.pop();
    for (i32 edit = 0; commits && edit < totals_.edits(); ++edit) remember(totals_.edited(edit));
    for (i32 edit = 0; commits && edit < selected_.edits(); ++edit) {
      selections_.select(selected_.edited(edit), selected_[selected_.edited(edit)]);
    }
    values_.finish(commits);
    selected_.finish(commits);
    totals_.finish(commits);
    violations.finish(commits);
  }

  const Graph& graph;
  Violations violations;
  Distances distances;
  i64 ticks = 0;

 private:
  struct Places {
    i32 first, last;
  };

  // It saturates beyond any bound.
  TURBO_INLINE static i64 product(i64 a, i64 b) {
    const bool fits = highest_bit(magnitude(a) | 1) + highest_bit(magnitude(b) | 1) < 50;
    return fits ? a * b : (a < 0) == (b < 0) ? kFar : -kFar;
  }

  TURBO_INLINE void initialise(i32 number) {
    const Node& own = node(number);
    const Edge* in = inputs(number);
    if (own.function <= Function::kLimit) totals_.edit(number) = own.constant;
    for (i32 place = 0; place < own.input_count; ++place) {
      const i64 value = values_[in[place].node], coefficient = in[place].coefficient;
      if (own.function <= Function::kLimit) totals_.edit(number) += coefficient * value;
      if (own.function == Function::kTally) totals_.edit(counter(number, value)) += coefficient;
    }
    if (own.function == Function::kElement) selected_.edit(number) = -1;
    if (own.function == Function::kAutomaton)
      distances.remember(own, values_, 0, own.input_count - 1);
    if (own.function == Function::kLimit) {
      violations.set(number, greater<i64>(totals_[number], 0));
    } else {
      schedule(number);
    }
  }

  TURBO_INLINE void schedule(i32 number) {
    if (!agenda_.has(number)) agenda_.push(number, node(number).level);
  }

  TURBO_INLINE void add(i32 number, i64 amount) {
    totals_.edit(number) += amount;
    schedule(number);
  }

  TURBO_INLINE void change(i32 number, i64 value) {
    const Node& own = node(number);
    const i64 old = values_[number], step = value - old;
    values_.edit(number) = value;
    ticks += 1 + own.use_count / 2;
    for (const Edge *use = graph.uses + own.first_use, *end = use + own.use_count; use < end;
         ++use) {
      if (use->function == Function::kLimit) {
        // Nothing depends on it, so it need not wait for its level.
        i64& total = totals_.edit(use->node);
        const i64 before = total;
        total += use->coefficient * step;
        if (greater(before, total) > 0) violations.set(use->node, greater<i64>(total, 0));
      } else if (use->function < Function::kLimit) {
        add(use->node, use->coefficient * step);
      } else if (use->function == Function::kTally) {
        add(counter(use->node, old), -use->coefficient);
        add(counter(use->node, value), use->coefficient);
      } else {
        schedule(use->node);
      }
    }
    for (i32 element = selections_.first(number); element >= 0;
         element = selections_.next(element)) {
      schedule(element);
    }
  }

  // Those of an automaton's inputs that the move changes. If there is none, `last` is the lesser.
  TURBO_INLINE Places changed_places(i32 number) const {
    const Edge* in = inputs(number);
    Places places{0, node(number).input_count - 1};
    while (places.first <= places.last && !is_changed(in[places.first].node)) ++places.first;
    while (places.first <= places.last && !is_changed(in[places.last].node)) --places.last;
    return places;
  }

  TURBO_INLINE i64 measure(i32 number) {
    const Places places = changed_places(number);
    const i64 arcs = distances.automaton(node(number)).arc_count;
    ticks += node(number).input_count / 8 + (places.last - places.first + 1) * arcs / 4;
    return distances.measure(node(number), values_, places.first, places.last);
  }

  TURBO_INLINE void remember(i32 number) {
    const Node& own = node(number);
    if (own.function != Function::kAutomaton) return;
    const Places places = changed_places(number);
    if (places.first > places.last) return;
    ticks += own.input_count * distances.automaton(own).arc_count / 4;
    distances.remember(own, values_, places.first, places.last);
  }

  Staged<i64> values_;
  Staged<i64> totals_;    // An automaton has its distance here.
  Staged<i32> selected_;  // The entry of each element.
  Buckets agenda_;
  Selections selections_;
};

}  // namespace turbo
