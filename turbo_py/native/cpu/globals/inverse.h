// One direction of an inverse that is too large for a literal on each value: f[i] = j implies
// g[j] = i.
#pragma once

#include "arguments.h"

namespace turbo {

// Arrays: f; g; the first index of each.
template <class T>
class Inverse final : public Global<T> {
 public:
  explicit Inverse(Arguments<T>& arguments)
      : f_(arguments.views()), g_(arguments.views()), firsts_(arguments.array()) {
    this->watch_both_ways(f_);
    this->watch_both_ways(g_);
  }

  bool propagate(Inferences<T>& now) override {
    now.spend(8 * f_.size());
    for (size_t i = 0; i < f_.size(); ++i) {
      if (!trim(i, 0, now) || !trim(i, 1, now)) return false;
      const i64 j = now.low(f_[i]), own = firsts_[0] + i;
      const i32 back = g_[j - firsts_[1]];
      if (j != now.high(f_[i]) || now.low(back) == now.high(back)) continue;
      now.need(f_[i], j);
      now.need(f_[i] ^ 1, -j);
      const Note note = now.listed();
      if (!now.infer(back, own, note) || !now.infer(back ^ 1, -own, note)) return false;
    }
    return true;
  }

 private:
  // Steps a bound of f[i] over the values whose g cannot be i.
  bool trim(size_t i, i32 side, Inferences<T>& now) {
    const i32 view = f_[i] ^ side;
    const i64 own = firsts_[0] + i;
    i64 bound = now.low(view);
    for (; bound <= now.high(view); ++bound) {
      const i32 back = g_[(side ? -bound : bound) - firsts_[1]];
      if (now.low(back) <= own && own <= now.high(back)) break;
      now.low(back) > own ? now.need(back, own + 1) : now.need(back ^ 1, 1 - own);
    }
    if (bound == now.low(view)) return true;
    now.need(view, now.low(view));
    return now.infer(view, bound, now.listed());
  }

  const Span<const i32> f_, g_;
  const Span<const i64> firsts_;
};

}  // namespace turbo
