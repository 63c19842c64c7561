// The nodes that a move has still to evaluate, in a bucket for each level. Lanes may push and
// release nodes at the same time.
#pragma once

#include "local/graph.h"
#include "local/memory.h"

namespace turbo {

class Buckets {
 public:
  struct Bucket {
    const i32* nodes;
    i32 count;
  };

  TURBO_INLINE Buckets(Memory& memory, const Graph& graph)
      : graph_(graph),
        held_(memory.hot.take<u32>(graph.count / 32 + 1)),
        filled_(memory.hot.take<u32>(graph.levels / 32 + 1)),
        sizes_(memory.hot.take<i32>(graph.levels)),
        nodes_(memory.cold.take<i32>(graph.count)) {}

  // Returns whether the node was free. It is not pushed again until it has been released.
  TURBO_INLINE bool hold(i32 node) {
    return !(lanes::set_bits(held_[node >> 5], bit(node)) & bit(node));
  }
  TURBO_INLINE void release(i32 node) { lanes::clear_bits(held_[node >> 5], bit(node)); }

  TURBO_INLINE void push(i32 node) {
    if (!hold(node)) return;
    const i32 level = graph_.nodes[node].level, size = lanes::add(sizes_[level], 1);
    nodes_[graph_.level_starts[level] + size] = node;
    if (size > 0) return;
    lanes::set_bits(filled_[level >> 5], bit(level));
    lanes::add(filled_count_, 1);
    lanes::lower(first_word_, level >> 5);
  }

  // For one lane. The lowest that has nodes, if any does.
  TURBO_INLINE Bucket pop() {
    if (filled_count_ == 0) {
      first_word_ = graph_.levels / 32;
      return {nullptr, 0};
    }
    while (!filled_[first_word_]) ++first_word_;
    u32& word = filled_[first_word_];
    const i32 level = 32 * first_word_ + lowest_bit(word), count = sizes_[level];
    word &= word - 1;
    sizes_[level] = 0;
    --filled_count_;
    return {nodes_ + graph_.level_starts[level], count};
  }

 private:
  TURBO_INLINE static u32 bit(i32 number) { return 1u << (number & 31); }

  const Graph& graph_;
  u32 *held_, *filled_;  // A bit for each node, and one for each level.
  i32 *sizes_, *nodes_;
  i32 filled_count_ = 0, first_word_ = 0;  // No earlier word of `filled_` has a bit.
};

}  // namespace turbo
