// Changes that may repair a violated node. The value that it wants of an input is passed down the
// graph until it reaches a source: propagation-based local search (Niemetz, Preiner and Biere,
// 2017).
#pragma once

#include "local/assignment.h"

namespace turbo {

struct Wish {
  i32 node = -1;
  i64 value = 0;

  TURBO_INLINE explicit operator bool() const { return node >= 0; }
};

class Wishes {
 public:
  TURBO_INLINE Wishes(Assignment& values, Random& random) : values_(values), random_(random) {}

  // A random way to give the node this result, as a wish of a source. There is none if the path
  // that it takes ends where nothing can change.
  TURBO_OUTLINE Wish of_source(i32 node, i64 wanted) {
    Wish wish{node, wanted};
    while (wish && values_.node(wish.node).function != Function::kSource) {
      values_.ticks += 2;
      wish = of_input(wish.node, wish.value);
    }
    return wish;
  }

  TURBO_INLINE Wish repairing(i32 node) { return of_source(node, values_[node]); }

  // Any other value, unless the node is fixed: in a wide domain, most often a near one.
  TURBO_OUTLINE Wish away(i32 node) {
    const i64 low = values_.node(node).low, width = values_.node(node).high - low;
    if (width == 0) return {};
    if (width > kNarrow && !random_.one_in(4)) {
      const i64 value = values_[node], step = random_.scale(width);
      const bool rises = value == low || (value < low + width && random_.one_in(2));
      return {node, clamped(value + (rises ? step : -step), low, low + width)};
    }
    const i64 value = low + random_.within(width);
    return {node, value + (value >= values_[node])};
  }

 private:
  // A domain is wide beyond this width. At most so many entries of an array are looked at.
  static constexpr i64 kNarrow = 64, kSample = 256;

  // A move changes a node only one way, lest it undo itself.
  TURBO_OUTLINE Wish towards(i32 node, i64 wanted) const {
    wanted = clamped(wanted, values_.node(node).low, values_.node(node).high);
    const bool is_taken =
        values_.node(node).function == Function::kSource && values_.is_changed(node);
    return wanted == values_[node] || is_taken ? Wish{} : Wish{node, wanted};
  }

  // The first wish that an input yields, from a random one on.
  template <class Each>
  TURBO_INLINE Wish first_of(i32 node, Each each) {
    const i32 count = values_.node(node).input_count;
    for (i32 tried = 0, place = random_.below(count); tried < count; ++tried) {
      values_.ticks += tried % 2;
      if (const Wish wish = each(values_.inputs(node)[place])) return wish;
      place = place + 1 == count ? 0 : place + 1;
    }
    return {};
  }

  TURBO_INLINE Wish of_input(i32 node, i64 wanted) {
    const Node& own = values_.node(node);
    const i64 total = values_.total(node);
    switch (own.function) {
      case Function::kSum:
        return change_total(node, wanted - total);
      case Function::kAtMost:
        return change_total(node, wanted ? -total : 1 - total);
      case Function::kLimit:
        return change_total(node, -total);
      case Function::kEqual:
        return wanted ? change_total(node, -total) : any_away(node);
      case Function::kCount:
        return recount(node, wanted);
      case Function::kAutomaton:
        return respell(node);
      case Function::kLookup:
        return nearest(values_.inputs(node)[0].node, wanted, values_.result(node),
                       [&](i64 index) { return values_.graph.tables[own.constant + index]; });
      case Function::kElement:
        return select(node, wanted);
      case Function::kProduct:
        return divide(node, wanted);
      case Function::kMinimum:
      case Function::kMaximum:
        return bound(node, wanted);
      default:
        return any_away(node);
    }
  }

  TURBO_OUTLINE Wish any_away(i32 node) {
    return first_of(node, [&](Edge input) {
      const Wish wish = away(input.node);
      return wish ? towards(wish.node, wish.value) : wish;
    });
  }

  // By at least so much, if the term's domain allows.
  TURBO_OUTLINE Wish change_total(i32 node, i64 change) {
    return first_of(node, [&](Edge input) {
      const i64 unit = magnitude(input.coefficient);
      const i64 size = unit == 1 ? magnitude(change) : (magnitude(change) + unit - 1) / unit;
      const bool rises = (change < 0) == (input.coefficient < 0);
      return towards(input.node, values_[input.node] + (rises ? size : -size));
    });
  }

  TURBO_INLINE Wish bound(i32 node, i64 wanted) {
    const bool falls = wanted < values_.result(node);
    return first_of(node, [&](Edge input) {
      const i64 value = values_[input.node];
      return towards(input.node, falls ? lesser(wanted, value) : greater(wanted, value));
    });
  }

  // An input of the tally comes to this count's value, or leaves it for one that has room.
  TURBO_INLINE Wish recount(i32 node, i64 wanted) {
    const i32 tally = values_.inputs(node)[0].node;
    const i64 value = node - values_.node(tally).constant;
    const bool grows = wanted > values_.total(node);
    return first_of(tally, [&](Edge input) {
      if (grows) return towards(input.node, value);
      if (values_[input.node] != value || values_.is_changed(input.node)) return Wish{};
      return nearest(input.node, 0, values_.total(node),
                     [&](i64 each) { return values_.total(values_.counter(tally, each)); });
    });
  }

  // A step towards a nearest accepted word, if the move has left the word alone.
  TURBO_INLINE Wish respell(i32 node) {
    const Node& own = values_.node(node);
    const Automaton& automaton = values_.distances.automaton(own);
    const Edge* inputs = values_.inputs(node);
    const i32 first = random_.below(own.input_count), skip = random_.below(automaton.arc_count);
    for (i32 tried = 0; tried < own.input_count; ++tried) {
      const i32 place = (first + tried) % own.input_count;
      values_.ticks += 1 + automaton.arc_count / 2;
      for (i32 number = 0; number < automaton.arc_count; ++number) {
        const Automaton::Arc& arc = automaton.arcs()[(skip + number) % automaton.arc_count];
        if (!values_.distances.is_nearest(own, place, arc)) continue;
        if (const Wish wish = towards(inputs[place].node, arc.symbol)) return wish;
      }
    }
    return any_away(node);
  }

  TURBO_INLINE Wish select(i32 node, i64 wanted) {
    const i32 index = values_.inputs(node)[0].node;
    const Wish wish = towards(values_.entry(node, values_[index]), wanted);
    if (wish && random_.one_in(2)) return wish;
    return nearest(index, wanted, values_.result(node),
                   [&](i64 each) { return values_[values_.entry(node, each)]; });
  }

  TURBO_INLINE Wish divide(i32 node, i64 wanted) {
    const Edge* inputs = values_.inputs(node);
    const Wish wish = first_of(node, [&](Edge input) {
      const i64 other = values_[inputs[inputs[0].node == input.node].node];
      return other ? towards(input.node, wanted / other) : Wish{};
    });
    return wish ? wish : any_away(node);
  }

  // Another index, whose entry is nearer to what is wanted than the `present` one: half of the time
  // the nearest. Failing that, any.
  template <class Entry>
  TURBO_INLINE Wish nearest(i32 index, i64 wanted, i64 present, Entry entry) {
    const i64 low = values_.node(index).low, high = values_.node(index).high;
    const bool is_hasty = random_.one_in(2);
    i64 least = magnitude(present - wanted), each = low + random_.within(high - low + 1);
    Wish best;
    for (i64 left = lesser(high - low + 1, kSample); left && least && !(is_hasty && best); --left) {
      values_.ticks += left % 2;
      const i64 distance = magnitude(entry(each) - wanted);
      if (distance < least && each != values_[index]) {
        least = distance;
        best = {index, each};
      }
      each = each == high ? low : each + 1;
    }
    if (!best) best = away(index);
    return best ? towards(index, best.value) : best;
  }

  Assignment& values_;
  Random& random_;
};

}  // namespace turbo
