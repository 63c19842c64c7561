// A walker's memory. It is laid out once, so that no move allocates, and it starts as zeros.
#pragma once

#include "local/lanes.h"

namespace turbo {

// Hands out parts of a block. Without a block, it only measures how large one must be.
class Arena {
 public:
  // The parts that lie wholly within the block's first `room` bytes are in `fast` instead.
  TURBO_INLINE explicit Arena(char* block, char* fast = nullptr, u64 room = 0)
      : block_(block), fast_(fast), room_(room) {}

  template <class Item>
  TURBO_INLINE Item* take(i64 count) {
    const u64 offset = size_;
    size_ += (count * sizeof(Item) + 15) / 16 * 16;
    return block_ ? reinterpret_cast<Item*>((size_ <= room_ ? fast_ : block_) + offset) : nullptr;
  }

  TURBO_INLINE u64 size() const { return size_; }

 private:
  char *block_, *fast_;
  u64 room_, size_ = 0;
};

struct Memory {
  // Where the walker is. It holds no address and is laid out alike on all hardware, so a copy of
  // its bytes is a walker at the same place.
  Arena state;
  // For trying a move. Each warp has its own, and on the GPU the hot part is in shared memory.
  Arena hot, cold;
  // Of an overlay's entries, so many are hot on the GPU. It is a power of 2.
  i32 hot_entries;
};

// The bytes of each arena.
struct Footprint {
  u64 state, hot, cold;
};

TURBO_INLINE Footprint footprint_of(const Memory& memory) {
  return {memory.state.size(), memory.hot.size(), memory.cold.size()};
}

// A set of numbers that is emptied in constant time.
class Marks {
 public:
  TURBO_INLINE Marks(Arena& arena, i64 count)
      : clearings_(arena.take<u64>(1)), rounds_(arena.take<u64>(count)) {}

  TURBO_INLINE void clear() { ++*clearings_; }
  TURBO_INLINE void add(i32 number) { rounds_[number] = *clearings_ + 1; }
  TURBO_INLINE bool has(i32 number) const { return rounds_[number] > *clearings_; }

 private:
  u64 *clearings_, *rounds_;
};

template <class Item>
TURBO_INLINE void exchange(Item& one, Item& other) {
  const Item kept = one;
  one = other;
  other = kept;
}

}  // namespace turbo
