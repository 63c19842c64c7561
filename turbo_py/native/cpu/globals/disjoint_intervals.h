// nvalue from below: variables whose intervals do not meet take different values.
#pragma once

#include "arguments.h"
#include "order.h"

namespace turbo {

// Arrays: the variables; the count of their values.
template <class T>
class DisjointIntervals final : public Global<T> {
 public:
  explicit DisjointIntervals(Arguments<T>& arguments)
      : views_(arguments.views()), count_(arguments.views()[0]), order_(views_.size()) {
    this->watch_both_ways(views_);
  }

  bool propagate(Inferences<T>& now) override {
    now.spend(6 * views_.size());
    apart_.clear();
    for (const i32 i : order_.by([&](i32 i) { return now.high(views_[i]); })) {
      if (apart_.empty() || now.low(views_[i]) > now.high(apart_.back()))
        apart_.push_back(views_[i]);
    }
    if (i64(apart_.size()) <= now.low(count_)) return true;
    for (size_t i = 1; i < apart_.size(); ++i) {
      const i64 border = now.high(apart_[i - 1]);
      now.need(apart_[i - 1] ^ 1, -border);
      now.need(apart_[i], border + 1);
    }
    return now.infer(count_, apart_.size(), now.listed());
  }

 private:
  const std::vector<i32> views_;
  const i32 count_;
  Order order_;
  std::vector<i32> apart_;
};

}  // namespace turbo
