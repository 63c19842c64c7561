// Hall sets over holes, by a matching of variables to values that have capacities (Régin, AAAI 1994
// and 1996). A set of values that its variables fill up is closed to all others.
#pragma once

#include "arguments.h"

namespace turbo {

// Arrays: the variables; how many values each has; for each of those, the value, its number and its
// literal; for each number, its capacity; then none, or how many variables may stay unmatched.
template <class T>
class Matching final : public Global<T> {
 public:
  explicit Matching(Arguments<T>& arguments) : views_(arguments.views()) {
    const Span<const i64> sizes = arguments.array(), values = arguments.array(),
                          numbers = arguments.array();
    const Span<const Literal<T>> literals = arguments.literals();
    for (const i32 capacity : arguments.views()) values_.emplace_back().capacity = capacity;
    const Span<const i32> spare = arguments.views();
    // Staying unmatched is one more value, which every variable always has.
    if (!spare.empty()) values_.emplace_back().capacity = spare[0];
    edges_.build(views_.size(), [&](auto add) {
      for (size_t x = 0, at = 0; x < views_.size(); ++x) {
        for (i64 n = 0; n < sizes[x]; ++n, ++at)
          add(x, {literals[at], i32(numbers[at]), T(values[at])});
        if (!spare.empty()) add(x, {{spare[0], 0}, i32(values_.size() - 1), 0});
      }
    });
    matches_.resize(views_.size());
    has_spare_ = !spare.empty();
    this->watch(literals, false);
    for (const Value& value : values_) this->watched.push_back(value.capacity ^ 1);
  }

  bool propagate(Inferences<T>& now) override {
    for (Value& value : values_) {
      auto& holders = value.holders;
      for (size_t i = holders.size(); i-- > 0;) {
        const bool crowded = i64(holders.size()) > now.high(value.capacity);
        if (crowded || now.is_false(matches_[holders[i]]->literal)) unmatch(holders[i]);
      }
    }
    for (size_t x = 0; x < views_.size(); ++x) {
      if (!matches_[x] && !augment(x, now)) return now.fail(list_hall_set(now));
    }
    return prune(now);
  }

 private:
  static constexpr i32 kNone = -1;

  struct Edge {
    Literal<T> literal;
    i32 number;
    T value;
  };

  struct Value {
    i32 capacity;
    std::vector<i32> holders;
    // Of a search: when it was last reached, and how.
    u64 stamp;
    i32 mover;
    const Edge* edge;
    // Of the components. A `loose` value has room, or can pass a variable on to one that has.
    i32 order, reach, component;
    bool loose;
  };

  bool has_room(const Value& value, const Inferences<T>& now) const {
    return i64(value.holders.size()) < now.high(value.capacity);
  }

  void unmatch(i32 x) {
    auto& holders = values_[std::exchange(matches_[x], nullptr)->number].holders;
    *std::find(holders.begin(), holders.end(), x) = holders.back();
    holders.pop_back();
  }

  // Breadth first, through the holders of each full value. Returns a value with room, or kNone.
  i32 search(Inferences<T>& now) {
    for (size_t next = 0; next < variables_.size(); ++next) {
      now.spend(edges_[variables_[next]].size());
      for (const Edge& edge : edges_[variables_[next]]) {
        if (values_[edge.number].stamp == stamp_ || now.is_false(edge.literal)) continue;
        values_[edge.number].mover = variables_[next];
        values_[edge.number].edge = &edge;
        if (has_room(values_[edge.number], now)) return edge.number;
        enter(edge.number);
      }
    }
    return kNone;
  }

  void start_search() {
    ++stamp_;
    variables_.clear();
    entered_.clear();
  }

  void enter(i32 number) {
    values_[number].stamp = stamp_;
    entered_.push_back(number);
    variables_.insert(variables_.end(), values_[number].holders.begin(),
                      values_[number].holders.end());
  }

  bool augment(i32 x, Inferences<T>& now) {
    start_search();
    variables_.push_back(x);
    i32 number = search(now);
    if (number == kNone) return false;
    while (number != kNone) {
      Value& value = values_[number];
      number = matches_[value.mover] ? matches_[value.mover]->number : kNone;
      if (number != kNone) unmatch(value.mover);
      matches_[value.mover] = value.edge;
      value.holders.push_back(value.mover);
    }
    return true;
  }

  // After a search that found no room: its variables have only its values.
  Note list_hall_set(Inferences<T>& now) {
    for (const i32 number : entered_)
      now.need(values_[number].capacity ^ 1, -now.high(values_[number].capacity));
    for (const i32 x : variables_) {
      const i64 low = now.low(views_[x]), high = now.high(views_[x]);
      const Edge *below = nullptr, *above = nullptr;
      for (const Edge& edge : edges_[x]) {
        if (values_[edge.number].stamp == stamp_) continue;
        if (edge.value < low) {
          below = &edge;
        } else if (edge.value <= high) {
          now.need(!edge.literal);
        } else if (!above) {
          above = &edge;
        }
      }
      if (below) now.need(views_[x], i64(below->value) + 1);
      if (above) now.need(views_[x] ^ 1, 1 - i64(above->value));
    }
    return now.listed();
  }

  // A variable can move to a full value only if that is loose, or can pass one back round to it.
  bool prune(Inferences<T>& now) {
    for (Value& value : values_) value.order = value.component = kNone, value.loose = false;
    now.spend(4 * values_.size());
    order_ = 0;
    closed_.clear();
    for (size_t number = 0; number < values_.size(); ++number) {
      if (values_[number].order == kNone) visit(number, now);
    }
    std::stable_sort(closed_.begin(), closed_.end(), [&](const Edge* a, const Edge* b) {
      return values_[a->number].component < values_[b->number].component;
    });
    // Removing values only makes later sets smaller, and they stay full.
    i32 explained = kNone;
    Note note{};
    for (const Edge* edge : closed_) {
      if (now.is_true(edge->literal) || now.is_false(edge->literal)) continue;
      if (std::exchange(explained, values_[edge->number].component) !=
          values_[edge->number].component) {
        start_search();
        enter(edge->number);
        search(now);
        note = list_hall_set(now);
      }
      now.infer(!edge->literal, note);
    }
    return true;
  }

  // Tarjan's components, where a value leads to the other values of its holders.
  void visit(i32 number, Inferences<T>& now) {
    Value& value = values_[number];
    value.order = value.reach = order_++;
    value.loose = has_room(value, now);
    stack_.push_back(number);
    for (const i32 x : value.holders) {
      if (now.low(views_[x]) == now.high(views_[x]) && !has_spare_) continue;
      now.spend(2 * edges_[x].size());
      for (const Edge& edge : edges_[x]) {
        if (now.is_false(edge.literal)) continue;
        const Value& next = values_[edge.number];
        if (next.order == kNone) visit(edge.number, now);
        value.loose |= next.loose;
        if (next.component == kNone) {
          value.reach = lesser(value.reach, next.reach);
        } else if (!next.loose) {
          closed_.push_back(&edge);
        }
      }
    }
    while (value.reach == value.order && value.component == kNone) {
      values_[stack_.back()].component = number;
      values_[stack_.back()].loose = value.loose;
      stack_.pop_back();
    }
  }

  const Span<const i32> views_;
  std::vector<Value> values_;
  Lists<Edge> edges_;
  std::vector<const Edge*> matches_, closed_;
  std::vector<i32> variables_, entered_, stack_;
  u64 stamp_ = 0;
  i32 order_ = 0;
  bool has_spare_;
};

}  // namespace turbo
