// The penalty and the weight of each node, and the set of those that are violated.
#pragma once

#include "local/graph.h"
#include "local/ranked_set.h"
#include "local/staged.h"

namespace turbo {

class Violations {
 public:
  static constexpr i32 kBaseWeight = 16, kMaxWeight = 1 << 16;

  TURBO_INLINE Violations(Memory& memory, const Graph& graph)
      : scales_(graph.scales),
        violated_(memory.state, graph.count),
        penalties_(memory, graph.count),
        weights_(memory.state.take<i32>(graph.count)) {}

  TURBO_INLINE void set(i32 node, i64 violation) {
    const i32 penalty = violation ? penalty_of(node, violation) : 0;
    const i32 rise = penalty - penalties_[node];
    if (rise == 0) return;
    lanes::add(change_, i64(kBaseWeight + weights_[node]) * rise);
    penalties_.edit(node) = penalty;
  }

  // What the move adds to the weighted penalties.
  TURBO_INLINE i64 change() const { return change_; }

  TURBO_INLINE i64 change_of(i32 node) const {
    return i64(kBaseWeight + weights_[node]) * (penalties_[node] - penalties_.committed(node));
  }

  // Of the committed state.
  TURBO_INLINE i32 count() const { return violated_.size(); }
  TURBO_OUTLINE i32 any(Random& random) const { return violated_[random.below(count())]; }

  // A node whose penalty the move raises, or -1. It has the greatest hash, since the edits are in
  // no certain order. No two have the same.
  TURBO_INLINE i32 any_broken(Random& random) const {
    const u32 salt = random.next(), factor = random.next() | 1;
    i32 chosen = -1;
    u32 greatest = 0;
    for (i32 number = 0; number < penalties_.edits(); ++number) {
      const i32 node = penalties_.edited(number);
      const u32 hash = (node ^ salt) * factor;
      if (penalties_[node] <= penalties_.committed(node) || hash < greatest) continue;
      chosen = node;
      greatest = hash;
    }
    return chosen;
  }

  TURBO_INLINE void raise_weight(i32 node, i32 step) {
    weights_[node] = lesser(weights_[node] + step, kMaxWeight);
  }
  TURBO_INLINE void reset_weight(i32 node) { weights_[node] = 0; }

  TURBO_INLINE void finish(bool commits) {
    if (commits) {
      lanes::share(penalties_.edits(), [&](i32 number) {
        const i32 node = penalties_.edited(number);
        const bool was_violated = penalties_.committed(node), is_violated = penalties_[node];
        if (is_violated && !was_violated) violated_.insert(node);
        if (was_violated && !is_violated) violated_.erase(node);
      });
    }
    penalties_.finish(commits);
    if (lanes::own() == 0) change_ = 0;
  }

 private:
  // kBit for any violation, and as much again for each usual one. Beyond so many of those it is
  // concave, lest one constraint drown the others.
  static constexpr i64 kLinear = 64 * kBit;

  TURBO_INLINE i32 penalty_of(i32 node, i64 violation) const {
    const i64 size = (lesser(violation, kFar) - 1) * kBit >> scales_[node];
    return kBit + (size < kLinear ? size : kLinear + 16 * (logarithm(size) - logarithm(kLinear)));
  }

  const i32* scales_;
  RankedSet violated_;
  Staged<i32> penalties_;
  i32* weights_;  // Above the base.
  i64 change_ = 0;
};

}  // namespace turbo
