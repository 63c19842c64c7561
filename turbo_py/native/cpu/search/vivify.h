// Vivification at the root: denies a learned clause's literals one by one, and keeps only those
// that the contradiction needs.
#pragma once

#include "../learning/learning.h"

namespace turbo {

template <class T>
class Vivifier {
 public:
  using Literals = std::vector<Literal<T>>;

  Vivifier(Propagation<T>& network, Learning<T>& learning)
      : network_(network), learning_(learning) {}

  // Whether it has had less than its share of a worker's ticks.
  bool is_due(u64 ticks) const { return spent_ < ticks * kPercentOfTicks / 100; }

  // Tries the next clause of low glue. A shorter one takes its place, after telling `found`.
  // Returns the ticks that it took, or 0 if no clause is left.
  template <class Found>
  i64 vivify_next(Found found) {
    u32 name;
    if (!learning_.next_untried(kMaxGlue, name)) return 0;
    const auto literals = network_.learned().literals(name);
    clause_.assign(literals.begin(), literals.end());
    const i64 ticks = kTicksOfClause + shorten();
    spent_ += ticks;
    if (needed_.empty() || needed_.size() >= clause_.size()) return ticks;

    const i32 glue = lesser<i32>(network_.learned().glue(name), needed_.size() - 1);
    learning_.check(needed_);
    learning_.retire(name);
    found(needed_, glue);
    learning_.store(needed_, glue);
    return ticks;
  }

 private:
  static constexpr u64 kPercentOfTicks = 10;
  static constexpr i64 kMaxTicks = 100'000, kTicksOfClause = 16;
  static constexpr i32 kMaxGlue = 6;

  // Returns the ticks that it took. `needed_` stays empty if it reaches no contradiction.
  i64 shorten() {
    const Trail<T>& trail = network_.trail();
    const Mark root = network_.mark();
    i64 left = kMaxTicks;
    denied_.clear();
    needed_.clear();
    const auto need = [&](i32 level) { needed_.push_back(denied_[level - 1]); };
    for (const Literal<T> literal : clause_) {
      if (trail.is_false(literal)) continue;
      if (trail.is_true(literal)) {
        needed_.push_back(literal);
        learning_.trace(literal, need);
        break;
      }
      denied_.push_back(literal);
      network_.assume(!literal, {Cause::kDecision, 0});
      const Fixpoint result = network_.propagate(left);
      if (result == Fixpoint::kFailed) learning_.trace_failure(need);
      if (result != Fixpoint::kReached) break;
    }
    if (denied_.empty()) needed_.clear();
    learning_.history().truncate(root.events);
    network_.undo(root);
    return kMaxTicks - left;
  }

  Propagation<T>& network_;
  Learning<T>& learning_;
  Literals clause_, denied_, needed_;
  u64 spent_ = 0;
};

}  // namespace turbo
