// A walker's memory. It is one block, laid out once, so that no move allocates.
#pragma once

#include "interval.h"

namespace turbo {

// Hands out parts of a block. Without a block, it only measures how large one must be.
class Arena {
 public:
  TURBO_INLINE explicit Arena(char* block) : block_(block) {}

  template <class Item>
  TURBO_INLINE Item* take(i64 count) {
    Item* items = block_ ? reinterpret_cast<Item*>(block_ + size_) : nullptr;
    size_ += (count * sizeof(Item) + 15) / 16 * 16;
    return items;
  }

  TURBO_INLINE u64 size() const { return size_; }

 private:
  char* block_;
  u64 size_ = 0;
};

// An array with an overlay. A move is evaluated in the overlay, which is then committed or dropped.
// The block must start as zeros.
template <class Item>
class Staged {
 public:
  TURBO_INLINE Staged(Arena& arena, i64 count)
      : entries_(arena.take<Entry>(count)), edited_(arena.take<i32>(count)) {}

  // As the move would leave it.
  TURBO_INLINE const Item& operator[](i32 place) const { return entries_[place].trial; }
  TURBO_INLINE const Item& committed(i32 place) const { return entries_[place].committed; }

  TURBO_INLINE Item& edit(i32 place) {
    Entry& entry = entries_[place];
    if (!entry.is_edited) {
      entry.is_edited = true;
      edited_[edits_++] = place;
    }
    return entry.trial;
  }

  // The places that the move has edited, each once.
  TURBO_INLINE i32 edits() const { return edits_; }
  TURBO_INLINE i32 edited(i32 number) const { return edited_[number]; }

  TURBO_INLINE void finish(bool commits) {
    for (i32 number = 0, count = edits_; number < count; ++number) {
      Entry& entry = entries_[edited_[number]];
      if (commits) {
        entry.committed = entry.trial;
      } else {
        entry.trial = entry.committed;
      }
      entry.is_edited = false;
    }
    edits_ = 0;
  }

 private:
  struct Entry {
    Item trial, committed;
    bool is_edited;
  };

  Entry* entries_;
  i32* edited_;
  i32 edits_ = 0;
};

// A set of numbers that is emptied in constant time.
class Marks {
 public:
  TURBO_INLINE Marks(Arena& arena, i64 count) : rounds_(arena.take<u64>(count)) {}

  TURBO_INLINE void clear() { ++round_; }
  TURBO_INLINE void add(i32 number) { rounds_[number] = round_; }
  TURBO_INLINE bool has(i32 number) const { return rounds_[number] == round_; }

 private:
  u64* rounds_;
  u64 round_ = 1;
};

template <class Item>
TURBO_INLINE void exchange(Item& one, Item& other) {
  const Item kept = one;
  one = other;
  other = kept;
}

}  // namespace turbo
