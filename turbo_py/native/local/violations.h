// The penalty and the weight of each node, and a list of those that are violated.
#pragma once

#include "local/graph.h"
#include "local/memory.h"

namespace turbo {

class Violations {
 public:
  static constexpr i32 kBaseWeight = 16, kMaxWeight = 1 << 16;

  TURBO_INLINE Violations(Arena& arena, const Graph& graph)
      : scales_(graph.scales),
        penalties_(arena, graph.count),
        weights_(arena.take<i32>(graph.count)),
        violated_(arena.take<i32>(graph.count)),
        places_(arena.take<i32>(graph.count)) {}

  TURBO_INLINE void set(i32 node, i64 violation) {
    const i32 penalty = violation ? penalty_of(node, violation) : 0;
    if (penalty == penalties_[node]) return;
    change_ += i64(kBaseWeight + weights_[node]) * (penalty - penalties_[node]);
    penalties_.edit(node) = penalty;
  }

  // What the move adds to the weighted penalties.
  TURBO_INLINE i64 change() const { return change_; }

  // Of the committed state.
  TURBO_INLINE i32 count() const { return count_; }
  TURBO_INLINE i32 any(Random& random) const { return violated_[random.below(count_)]; }

  // A node whose penalty the move raises, or -1.
  TURBO_INLINE i32 any_broken(Random& random) const {
    i32 chosen = -1;
    for (i32 number = 0, seen = 0; number < penalties_.edits(); ++number) {
      const i32 node = penalties_.edited(number);
      if (penalties_[node] > penalties_.committed(node) && random.one_in(++seen)) chosen = node;
    }
    return chosen;
  }

  TURBO_INLINE void raise_weight(i32 node, i32 step) {
    weights_[node] = lesser(weights_[node] + step, kMaxWeight);
  }
  TURBO_INLINE void reset_weight(i32 node) { weights_[node] = 0; }

  TURBO_INLINE void finish(bool commits) {
    for (i32 number = 0; commits && number < penalties_.edits(); ++number) {
      const i32 node = penalties_.edited(number);
      if (penalties_[node] && !penalties_.committed(node)) {
        places_[node] = count_;
        violated_[count_++] = node;
      } else if (!penalties_[node] && penalties_.committed(node)) {
        const i32 last = violated_[--count_];
        places_[last] = places_[node];
        violated_[places_[node]] = last;
      }
    }
    penalties_.finish(commits);
    change_ = 0;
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
  Staged<i32> penalties_;
  i32* weights_;  // Above the base.
  i32 *violated_, *places_;
  i32 count_ = 0;
  i64 change_ = 0;
};

}  // namespace turbo
