// The nodes that a move has still to evaluate, in a bucket for each level.
#pragma once

#include "local/graph.h"
#include "local/memory.h"

namespace turbo {

class Buckets {
 public:
  TURBO_INLINE Buckets(Arena& arena, const Graph& graph)
      : heads_(arena.take<i32>(graph.levels)),
        links_(arena.take<i32>(graph.count)),
        filled_(arena.take<u64>(graph.levels / 64 + 1)) {}

  TURBO_INLINE bool empty() const { return size_ == 0; }
  TURBO_INLINE bool has(i32 node) const { return links_[node] != 0; }

  TURBO_INLINE void push(i32 node, i32 level) {
    links_[node] = heads_[level] + 1;
    heads_[level] = node + 1;
    filled_[level >> 6] |= 1ULL << (level & 63);
    first_word_ = size_++ ? lesser(first_word_, level >> 6) : level >> 6;
  }

  // One of the lowest level.
  TURBO_INLINE i32 pop() {
    while (!filled_[first_word_]) ++first_word_;
    u64& word = filled_[first_word_];
    i32& head = heads_[64 * first_word_ + lowest_bit(word)];
    const i32 node = head - 1;
    head = links_[node] - 1;
    links_[node] = 0;
    if (!head) word &= word - 1;
    --size_;
    return node;
  }

 private:
  // A head is a node plus 1, and a link is a head plus 1, so that 0 can mean none.
  i32 *heads_, *links_;
  u64* filled_;  // A bit for each level.
  i32 first_word_ = 0, size_ = 0;
};

}  // namespace turbo
