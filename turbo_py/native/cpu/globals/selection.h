// An element that is too large for a literal on each position. The index's bounds step over the
// entries that the result cannot equal, and a fixed index makes the two equal.
#pragma once

#include "arguments.h"

namespace turbo {

// Arrays: the index and the result; the position of the first entry; the entries.
template <class T>
class Selection final : public Global<T> {
 public:
  explicit Selection(Arguments<T>& arguments)
      : own_(arguments.views()), first_(arguments.array()[0]), entries_(arguments.views()) {
    this->watch_both_ways(own_);
    this->watch_both_ways(entries_);
  }

  bool propagate(Inferences<T>& now) override {
    now.spend(12);
    if (!trim(0, now) || !trim(1, now)) return false;
    const i32 index = own_[0], result = own_[1];
    const i64 position = now.low(index);
    if (position < now.high(index)) return true;
    const i32 entry = entries_[position - first_];
    for (const auto& [from, to] : {std::pair{entry, result},
                                   {result, entry},
                                   {entry ^ 1, result ^ 1},
                                   {result ^ 1, entry ^ 1}}) {
      if (now.low(from) <= now.low(to)) continue;
      now.need(index, position);
      now.need(index ^ 1, -position);
      now.need(from, now.low(from));
      if (!now.infer(to, now.low(from), now.listed())) return false;
    }
    return true;
  }

 private:
  bool trim(i32 side, Inferences<T>& now) const {
    const i32 view = own_[0] ^ side, result = own_[1];
    bool is_used[2] = {false, false};  // The result's two bounds.
    i64 bound = now.low(view);
    for (; bound <= now.high(view); ++bound) {
      const i32 entry = entries_[(side ? -bound : bound) - first_];
      const bool is_above = now.low(entry) > now.high(result);
      if (!is_above && now.high(entry) >= now.low(result)) break;
      is_used[is_above] = true;
      now.need(entry ^ !is_above, 1 - now.low(result ^ is_above));
    }
    if (bound == now.low(view)) return true;
    for (const i32 end : {0, 1}) {
      if (is_used[end]) now.need(result ^ end, now.low(result ^ end));
    }
    now.need(view, now.low(view));
    return now.infer(view, bound, now.listed());
  }

  const Span<const i32> own_;
  const i64 first_;
  const Span<const i32> entries_;
};

}  // namespace turbo
