// Probing at the root: tries a view at its upper bound, then below it. What holds either way,
// holds. Where the upper bound fails, ever wider ranges below it are tried.
#pragma once

#include "../learning/learning.h"

namespace turbo {

template <class T>
class Prober {
 public:
  Prober(const Problem& problem, Propagation<T>& network, Learning<T>& learning)
      : network_(network), learning_(learning), views_(2 * problem.variable_count) {}

  // Probes one view, and asserts each bound that it finds, after telling `found`. Returns the
  // ticks that it took.
  template <class Found>
  i64 probe_next(Found found) {
    const Trail<T>& trail = network_.trail();
    if (stride_ > 1) return shave(found);
    const i32 view = view_ = (view_ + 1) % views_;
    const u64 width = u64(trail.high(view)) - u64(trail.low(view));
    if (width == 0 || (width == 1 && view % 2)) return 1;

    const Literal<T> top{view, trail.high(view)};
    const Mark root = network_.mark();
    i64 ticks = 1;
    bounds_.clear();
    if (fails(!top, ticks)) {
      bounds_.push_back(top);
    } else {
      below_.assign(&trail[root.events], &trail[root.events] + (trail.size() - root.events));
      network_.undo(root);
      if (fails(top, ticks)) {
        bounds_.push_back(!top);
        stride_ = 2, growing_ = true;
      } else {
        for (const auto& event : below_) {
          const Literal<T> common{event.view, lesser(event.after, trail.low(event.view))};
          if (common.bound <= event.before) continue;
          learning_.check({top, common});
          bounds_.push_back(common);
        }
      }
    }
    network_.undo(root);
    for (const Literal<T> bound : bounds_) assert_bound(bound, found);
    return ticks;
  }

  // Tells `implied` each bound that follows from the literal. If that fails, its denial is found.
  // Returns the ticks that it took.
  template <class Implied, class Found>
  i64 follow(Literal<T> literal, Implied implied, Found found) {
    const Trail<T>& trail = network_.trail();
    if (!trail.is_open(literal)) return 1;
    const Mark root = network_.mark();
    i64 ticks = 1;
    const bool failed = fails(literal, ticks);
    for (size_t at = root.events; at < trail.size() && !failed; ++at) {
      const Literal<T> bound{trail[at].view, trail[at].after};
      if (bound.bound < trail.low(bound.view)) continue;
      learning_.check({!literal, bound});
      implied(bound);
    }
    network_.undo(root);
    if (failed) assert_bound(!literal, found);
    return ticks;
  }

  bool came_round() const { return view_ == views_ - 1 && stride_ == 1; }

 private:
  static constexpr i64 kMaxTicks = 100'000;
  static constexpr u64 kMaxStride = 1ULL << 60;

  // Tries the top `stride_` values of the view. Their number doubles until they hold, then halves.
  template <class Found>
  i64 shave(Found found) {
    const Trail<T>& trail = network_.trail();
    i64 ticks = 1;
    bool failed = false;
    if (stride_ <= u64(trail.high(view_)) - u64(trail.low(view_))) {
      const Literal<T> top{view_, T(trail.high(view_) - i64(stride_ - 1))};
      const Mark root = network_.mark();
      failed = fails(top, ticks);
      network_.undo(root);
      if (failed) assert_bound(!top, found);
    }
    growing_ &= failed && stride_ < kMaxStride;
    stride_ = growing_ ? 2 * stride_ : stride_ / 2;
    return ticks;
  }

  template <class Found>
  void assert_bound(Literal<T> bound, Found found) {
    learning_.check({bound});
    found(bound);
    network_.assume(bound, {Cause::kGiven, 0});
  }

  bool fails(Literal<T> literal, i64& ticks) {
    i64 left = kMaxTicks;
    network_.assume(literal, {Cause::kDecision, 0});
    const Fixpoint result = network_.propagate(left);
    ticks += kMaxTicks - left;
    return result == Fixpoint::kFailed;
  }

  Propagation<T>& network_;
  Learning<T>& learning_;
  const i32 views_;
  i32 view_ = -1;
  u64 stride_ = 1;
  bool growing_ = false;
  std::vector<typename Trail<T>::Event> below_;
  std::vector<Literal<T>> bounds_;
};

}  // namespace turbo
