// A value for every node. A move sets sources, and `settle` evaluates what depends on them. All of
// that stays in an overlay, until `finish` commits or drops it.
//
// All lanes call those two. Any other method that changes something is for one.
#pragma once

#include "local/automaton.h"
#include "local/buckets.h"
#include "local/selections.h"
#include "local/violations.h"

namespace turbo {

class Assignment {
 public:
  TURBO_INLINE Assignment(Memory& memory, const Graph& graph)
      : graph(graph),
        violations(memory, graph),
        distances(memory, graph),
        values_(memory, graph.count),
        totals_(memory, graph.count),
        selected_(memory, graph.element_room),
        agenda_(memory, graph),
        selections_(memory.state, graph),
        changes_(memory.cold.take<Change>(graph.count)) {}

  // Of a state of zeros. Every source gets its least value.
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
  TURBO_OUTLINE i64 result(i32 number) const {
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

  // Of a source. A value beyond its bounds is a violation.
  TURBO_OUTLINE void set(i32 number, i64 wanted) {
    const i64 old = values_[number];
    if (assign(number, wanted) != old && agenda_.hold(number)) note_change(number, old);
  }

  // Level by level: the lanes pass the changes on to their uses, and evaluate the lowest of those.
  TURBO_OUTLINE void settle() {
    // A move may settle several times. An element that it has pointed elsewhere is in the wrong
    // list.
    if (selected_.edits())
      lanes::share(selected_.edits(), [&](i32 edit) { agenda_.push(selected_.edited(edit)); });
    i64 spent = 0;
    for (;;) {
      lanes::share_parts(change_count_, [&](i32 each, i32 first, i32 stride) {
        pass_on(changes_[each], first, stride, spent);
      });
      lanes::alone([&] {
        change_count_ = 0;
        bucket_ = agenda_.pop();
      });
      const Buckets::Bucket bucket = bucket_;
      if (bucket.count == 0) break;
      lanes::share(bucket.count, [&](i32 each) { evaluate(bucket.nodes[each], spent); });
    }
    add_ticks(spent);
  }

  // The lanes must meet before they use it again.
  TURBO_INLINE void finish(bool commits) {
    if (change_count_) {
      lanes::share(change_count_, [&](i32 each) { agenda_.release(changes_[each].node); });
      if (lanes::own() == 0) change_count_ = 0;
    }
    if (commits && graph.distances) remember_words();
    if (commits && selected_.edits()) lanes::alone([&] { remember_selections(); });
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
  // Of a node that is held, and whose uses know only the old value.
  struct Change {
    i64 old;
    i32 node;
  };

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
    if (own.function <= Function::kLimit) totals_.add(number, own.constant);
    for (i32 place = 0; place < own.input_count; ++place) {
      const i64 value = values_[in[place].node], coefficient = in[place].coefficient;
      if (own.function <= Function::kLimit) totals_.add(number, coefficient * value);
      if (own.function == Function::kTally) totals_.add(counter(number, value), coefficient);
    }
    if (own.function == Function::kElement) selected_.edit(number) = -1;
    if (own.function == Function::kAutomaton)
      distances.remember(own, values_, 0, own.input_count - 1);
    agenda_.push(number);
  }

  // Returns the value that the node gets.
  TURBO_INLINE i64 assign(i32 number, i64 wanted) {
    const i64 value = clamped(wanted, node(number).low, node(number).high);
    violations.set(number, magnitude(wanted - value));
    if (value != values_[number]) values_.edit(number) = value;
    return value;
  }

  TURBO_INLINE void note_change(i32 number, i64 old) {
    changes_[lanes::add(change_count_, 1)] = {old, number};
  }

  TURBO_INLINE void add_ticks(i64 spent) {
    if (spent) lanes::add(ticks, spent);
    lanes::meet();
  }

  // Whether a limit is evaluated depends on the order of the lanes, so it takes no ticks.
  TURBO_INLINE void evaluate(i32 number, i64& spent) {
    const Function function = node(number).function;
    if (function == Function::kLimit) {
      violations.set(number, greater<i64>(totals_[number], 0));
      return agenda_.release(number);
    }
    spent += 2;
    if (function == Function::kAutomaton) {
      const i64 change = measure(number, spent) - totals_[number];
      totals_.add(number, change);
    } else if (function == Function::kElement) {
      const i32 chosen = entry(number, values_[inputs(number)[0].node]);
      if (chosen != selected_[number]) selected_.edit(number) = chosen;
    }
    const i64 old = values_[number];
    assign(number, result(number)) != old ? note_change(number, old) : agenda_.release(number);
  }

  TURBO_INLINE void add(i32 number, i64 amount) {
    totals_.add(number, amount);
    agenda_.push(number);
  }

  // To the uses from the first on, a stride apart.
  TURBO_INLINE void pass_on(Change change, i32 first, i32 stride, i64& spent) {
    const Node& own = node(change.node);
    const i64 value = values_[change.node], step = value - change.old;
    const Edge* uses = graph.uses + own.first_use;
    for (i32 place = first, count = own.use_count; place < count; place += stride) {
      const Edge use = uses[place];
      if (use.function == Function::kLimit) {
        // One that holds throughout needs no evaluation.
        const i64 rise = use.coefficient * step, before = totals_.add(use.node, rise);
        if (greater(before, before + rise) > 0) agenda_.push(use.node);
      } else if (use.function < Function::kLimit) {
        add(use.node, use.coefficient * step);
      } else if (use.function == Function::kTally) {
        add(counter(use.node, change.old), -use.coefficient);
        add(counter(use.node, value), use.coefficient);
      } else {
        agenda_.push(use.node);
      }
    }
    if (first > 0) return;
    spent += 1 + own.use_count / 2;
    agenda_.release(change.node);
    if (!graph.element_room) return;
    for (i32 each = selections_.first(change.node); each >= 0; each = selections_.next(each)) {
      agenda_.push(each);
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

  TURBO_INLINE i64 measure(i32 number, i64& spent) {
    const Places places = changed_places(number);
    const i64 arcs = distances.automaton(node(number)).arc_count;
    spent += node(number).input_count / 8 + (places.last - places.first + 1) * arcs / 4;
    return distances.measure(node(number), values_, places.first, places.last);
  }

  TURBO_INLINE void remember_words() {
    i64 spent = 0;
    lanes::share(totals_.edits(), [&](i32 edit) {
      const Node& own = node(totals_.edited(edit));
      if (own.function != Function::kAutomaton) return;
      const Places places = changed_places(totals_.edited(edit));
      if (places.first > places.last) return;
      spent += own.input_count * distances.automaton(own).arc_count / 4;
      distances.remember(own, values_, places.first, places.last);
    });
    add_ticks(spent);
  }

  TURBO_INLINE void remember_selections() {
    for (i32 edit = 0; edit < selected_.edits(); ++edit) {
      selections_.select(selected_.edited(edit), selected_[selected_.edited(edit)]);
    }
  }

  Staged<i64> values_;
  StagedSums totals_;     // An automaton has its distance here.
  Staged<i32> selected_;  // The entry of each element.
  Buckets agenda_;
  Selections selections_;
  Change* changes_;
  i32 change_count_ = 0;
  Buckets::Bucket bucket_{};  // The one that the lanes evaluate.
};

}  // namespace turbo
