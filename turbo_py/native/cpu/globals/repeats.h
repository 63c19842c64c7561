// nvalue from above. An interval with more variables inside it than it has values is crowded, and
// each variable too many is a repeat. Where no further repeat is allowed, a Hall interval is closed
// to the variables outside the crowded ones.
#pragma once

#include "../ensure.h"
#include "arguments.h"
#include "hall_sweep.h"

namespace turbo {

// Arrays: the variables; the count of their values.
template <class T>
class Repeats final : public Global<T> {
 public:
  explicit Repeats(Arguments<T>& arguments)
      : views_(arguments.views()),
        count_(arguments.views()[0]),
        sweep_(views_.size()),
        replay_(views_.size()) {
    this->watch_both_ways(views_);
    this->watched.push_back(count_);
  }

  bool propagate(Inferences<T>& now) override {
    for (size_t i = 0; i < views_.size(); ++i)
      sweep_.set(i, {now.low(views_[i]), now.high(views_[i])});
    sweep_.sort();
    for (const i32 side : {0, 1}) {
      now.spend(15 * views_.size());
      const i64 most = views_.size() - count_repeats(sweep_, side);
      if (!now.infer(count_ ^ 1, -most, {0, kCount, 0})) return false;
      if (now.low(count_) < most) break;
      for (const auto& [i, bound] : steps_) {
        if (is_crowded(sweep_.values(i, side))) continue;
        if (!now.infer(views_[i] ^ side, bound, {side, i, most})) return false;
      }
    }
    return true;
  }

  // The rule is the side. A variable's bound rose because, below it, there would be more repeats
  // than the noted count allows.
  void explain(Note note, Literal<T> literal, const Past<T>& past) const override {
    const i32 side = note.rule, own = note.item;
    for (i32 i = 0; i < i32(views_.size()); ++i) {
      const i32 view = views_[i] ^ side;
      replay_.set(i, {past.low(view), i == own ? literal.bound - 1 : past.high(view)});
    }
    replay_.sort();
    count_repeats(replay_, 0);
    if (own != kCount) past.need(count_, note.value);
    i64 wanted = views_.size() - (own == kCount ? -i64(literal.bound) : note.value - 1);
    inside_.clear();
    for (i32 i = 0; i < i32(views_.size()); ++i) {
      if (is_crowded(replay_.values(i, 0))) inside_.push_back({-replay_.values(i, 0).low, i});
    }
    std::sort(inside_.begin(), inside_.end());
    // From the top, each interval down to where it has most variables too many.
    auto next = inside_.begin();
    for (auto crowd = crowded_.rbegin(); crowd != crowded_.rend() && wanted > 0; ++crowd) {
      auto first = next, last = next;
      i64 excess = 0;
      for (; next != inside_.end() && -next->first >= crowd->low; ++next) {
        const i64 too_many = (next - first + 1) - (crowd->high + next->first + 1);
        if (too_many > excess && excess < wanted) excess = too_many, last = next + 1;
      }
      wanted -= excess;
      for (; first != last; ++first) {
        const i32 i = first->second, view = views_[i] ^ side;
        past.need(view, -last[-1].first);
        if (i != own) past.need(view ^ 1, -crowd->high);
      }
    }
    ensure(wanted <= 0, "repeats cannot be found again");
  }

 private:
  static constexpr i32 kCount = -1;

  // Also lists the crowded intervals, and the bounds beyond the Hall intervals.
  i64 count_repeats(HallSweep& sweep, i32 side) const {
    crowded_.clear();
    steps_.clear();
    i64 repeats = 0;
    sweep.run(side, [&](i32 i, Interval<i64> hall) {
      if (hall.high < sweep.values(i, side).high) {
        steps_.push_back({i, hall.high + 1});
        return true;
      }
      ++repeats;
      while (!crowded_.empty() && crowded_.back().low >= hall.low) crowded_.pop_back();
      crowded_.push_back(hall);
      return true;
    });
    return repeats;
  }

  bool is_crowded(Interval<i64> values) const {
    const auto crowd =
        std::partition_point(crowded_.begin(), crowded_.end(),
                             [&](Interval<i64> each) { return each.high < values.high; });
    return crowd != crowded_.end() && crowd->low <= values.low;
  }

  const Span<const i32> views_;
  const i32 count_;
  HallSweep sweep_;
  mutable HallSweep replay_;
  mutable std::vector<Interval<i64>> crowded_;  // Disjoint, and in order.
  mutable std::vector<std::pair<i32, i64>> steps_;
  mutable std::vector<std::pair<i64, i32>> inside_;
};

}  // namespace turbo
