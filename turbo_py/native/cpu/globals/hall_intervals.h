// all_different on bounds, at no cost for a value. An interval with as many variables inside it as
// it has values is closed to all others.
//
// By increasing upper bound, each variable takes the least free value from its lower bound on. A
// run of taken values that reaches that upper bound is such an interval.
#pragma once

#include "arguments.h"
#include "order.h"

namespace turbo {

// Arrays: the variables; the lows and the highs of the runs of excepted values.
template <class T>
class HallIntervals final : public Global<T> {
 public:
  explicit HallIntervals(Arguments<T>& arguments)
      : views_(arguments.views()),
        excepted_lows_(arguments.array()),
        excepted_highs_(arguments.array()),
        orders_{Order(views_.size()), Order(views_.size())},
        variables_(views_.size()) {
    this->watch_both_ways(views_);
  }

  bool propagate(Inferences<T>& now) override {
    for (size_t i = 0; i < views_.size(); ++i) {
      variables_[i] = {{now.low(views_[i]), now.low(views_[i] ^ 1)}, 0, may_repeat(views_[i], now)};
    }
    const auto& by_low = orders_[0].by([&](i32 i) { return variables_[i].lows[0]; });
    const auto& by_mirrored_low = orders_[1].by([&](i32 i) { return variables_[i].lows[1]; });
    now.spend(30 * views_.size());
    return raise(0, by_low, by_mirrored_low, now) && raise(1, by_mirrored_low, by_low, now);
  }

  // The smallest such interval that ends where the noted one does, and holds the old bound.
  void explain(Note note, Literal<T>, const Past<T>& past) const override {
    const i32 own = views_[note.item] ^ note.rule;
    const i64 end = note.value, low = lesser(past.low(own), end);
    inside_.clear();
    for (const i32 view : views_) {
      const i32 other = view ^ note.rule;
      if (other != own && past.high(other) <= end && !may_repeat(view, past))
        inside_.push_back({past.low(other), other});
    }
    std::make_heap(inside_.begin(), inside_.end());
    auto rest = inside_.end();
    do {
      std::pop_heap(inside_.begin(), rest--);
    } while (rest->first > low || inside_.end() - rest < end - rest->first + 1);
    past.need(own, rest->first);
    for (auto member = rest; member != inside_.end(); ++member) {
      past.need(member->second, rest->first);
      past.need(member->second ^ 1, -end);
    }
  }

 private:
  struct Variable {
    i64 lows[2];  // Of both views.
    i32 slot;     // The first that it can take.
    bool may_repeat;
  };

  // A value that will be taken. The two ends of a run of taken ones know each other.
  struct Slot {
    i64 value;
    i32 next_free, other_end;
  };

  template <class Bounds>
  bool may_repeat(i32 view, const Bounds& bounds) const {
    if (excepted_lows_.empty()) return false;
    const i64* run =
        std::lower_bound(excepted_highs_.begin(), excepted_highs_.end(), bounds.low(view));
    return run != excepted_highs_.end() &&
           excepted_lows_[run - excepted_highs_.begin()] <= bounds.high(view);
  }

  bool raise(i32 side, const std::vector<i32>& by_low, const std::vector<i32>& by_falling_high,
             Inferences<T>& now) {
    lay_out_slots(side, by_low);
    halls_.clear();
    for (auto i = by_falling_high.rbegin(); i != by_falling_high.rend(); ++i) {
      const Variable& variable = variables_[*i];
      const auto hall = std::partition_point(halls_.begin(), halls_.end(), [&](Interval<i64> each) {
        return each.high < variable.lows[side];
      });
      const bool closed = hall != halls_.end() && hall->low <= variable.lows[side];
      if (closed && !now.infer(views_[*i] ^ side, hall->high + 1, {side, *i, hall->high}))
        return false;
      if (variable.may_repeat) continue;
      const Interval<i64> run = take(variable.slot);
      if (run.high != -variable.lows[!side]) continue;
      while (!halls_.empty() && halls_.back().low >= run.low) halls_.pop_back();
      halls_.push_back(run);
    }
    return true;
  }

  void lay_out_slots(i32 side, const std::vector<i32>& by_low) {
    slots_.clear();
    i32 first = 0;
    for (const i32 i : by_low) {
      if (variables_[i].may_repeat) continue;
      const i64 low = variables_[i].lows[side];
      const i64 value = slots_.empty() ? low : greater(low, slots_.back().value + 1);
      slots_.push_back({value, i32(slots_.size()), -1});
      while (slots_[first].value < low) ++first;
      variables_[i].slot = first;
    }
  }

  // Takes the first free slot from this one on, and returns the run of values that it is then in.
  Interval<i64> take(i32 slot) {
    while (slots_[slot].next_free != slot) {
      slot = slots_[slot].next_free = slots_[slots_[slot].next_free].next_free;
    }
    const auto end_beyond = [&](i32 step) {
      const size_t next = slot + step;
      const bool joins = next < slots_.size() && slots_[next].other_end >= 0 &&
                         slots_[next].value == slots_[slot].value + step;
      return joins ? slots_[next].other_end : slot;
    };
    const i32 first = end_beyond(-1), last = end_beyond(1);
    slots_[slot] = {slots_[slot].value, lesser<i32>(slot + 1, slots_.size() - 1), slot};
    slots_[first].other_end = last;
    slots_[last].other_end = first;
    return {slots_[first].value, slots_[last].value};
  }

  const std::vector<i32> views_;
  const Span<const i64> excepted_lows_, excepted_highs_;
  Order orders_[2];
  std::vector<Variable> variables_;
  std::vector<Slot> slots_;
  std::vector<Interval<i64>> halls_;
  mutable std::vector<std::pair<i64, i32>> inside_;
};

}  // namespace turbo
