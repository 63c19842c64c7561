// all_different on bounds, at no cost for a value. An interval with as many variables inside it as
// it has values is closed to all others.
#pragma once

#include "arguments.h"
#include "hall_sweep.h"

namespace turbo {

// Arrays: the variables; the lows and the highs of the runs of excepted values.
template <class T>
class HallIntervals final : public Global<T> {
 public:
  explicit HallIntervals(Arguments<T>& arguments)
      : views_(arguments.views()),
        excepted_lows_(arguments.array()),
        excepted_highs_(arguments.array()),
        sweep_(views_.size()) {
    this->watch_both_ways(views_);
  }

  bool propagate(Inferences<T>& now) override {
    for (size_t i = 0; i < views_.size(); ++i)
      sweep_.set(i, {now.low(views_[i]), now.high(views_[i])}, may_repeat(views_[i], now));
    sweep_.sort();
    now.spend(30 * views_.size());
    return raise(0, now) && raise(1, now);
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
  template <class Bounds>
  bool may_repeat(i32 view, const Bounds& bounds) const {
    if (excepted_lows_.empty()) return false;
    const i64* run =
        std::lower_bound(excepted_highs_.begin(), excepted_highs_.end(), bounds.low(view));
    return run != excepted_highs_.end() &&
           excepted_lows_[run - excepted_highs_.begin()] <= bounds.high(view);
  }

  bool raise(i32 side, Inferences<T>& now) {
    return sweep_.run(side, [&](i32 i, Interval<i64> hall) {
      return now.infer(views_[i] ^ side, hall.high + 1, {side, i, hall.high});
    });
  }

  const Span<const i32> views_;
  const Span<const i64> excepted_lows_, excepted_highs_;
  HallSweep sweep_;
  mutable std::vector<std::pair<i64, i32>> inside_;
};

}  // namespace turbo
