// The arrays of local/staged.h, for a warp. All warps of a block read one committed array, and each
// has a sparse overlay of its own.
#pragma once

#include "local/memory.h"

namespace turbo {

// A small direct-mapped table in shared memory. A place whose slot is taken has one of its own in
// global memory, so the overlay never overflows. Lanes may claim entries at the same time.
template <class Item>
class Overlay {
 public:
  TURBO_INLINE Overlay(Memory& memory, i64 count)
      : committed_(memory.state.take<Item>(count)),
        mask_(count ? memory.hot_entries - 1 : -1),
        hot_(memory.hot.take<Entry>(mask_ + 1)),
        cold_(memory.cold.take<Entry>(count)),
        edited_(memory.cold.take<Entry*>(count)) {}

  TURBO_INLINE const Item& committed(i32 place) const { return committed_[place]; }
  TURBO_INLINE i32 edits() const { return edits_; }
  TURBO_INLINE i32 edited(i32 number) const { return edited_[number]->key - 1; }

 protected:
  // The key is the place plus 1. A free entry is all zeros.
  struct Entry {
    Item item;
    i32 key;
  };

  TURBO_INLINE const Entry* find(i32 place) const {
    const Entry* entry = &hot_[place & mask_];
    const i32 key = peek(entry->key);
    if (key == place + 1) return entry;
    return key && peek(cold_[place].key) ? &cold_[place] : nullptr;
  }

  // Calls `start` on an entry that is new.
  template <class Start>
  TURBO_INLINE Item& claim(i32 place, Start start) {
    Entry* entry = &hot_[place & mask_];
    i32 key = atomicCAS_block(&entry->key, 0, place + 1);
    if (key && key != place + 1) {
      entry = &cold_[place];
      key = atomicCAS_block(&entry->key, 0, place + 1);
    }
    if (!key) {
      edited_[lanes::add(edits_, 1)] = entry;
      start(entry->item);
    }
    return entry->item;
  }

  // Gives each item to `commit`, with the committed one, if the move commits.
  template <class Commit>
  TURBO_INLINE void clear(bool commits, Commit commit) {
    if (edits_ == 0) return;
    lanes::share(edits_, [&](i32 number) {
      Entry& entry = *edited_[number];
      if (commits) commit(committed_[entry.key - 1], entry.item);
      entry = {};
    });
    if (lane() == 0) edits_ = 0;
  }

 private:
  Item* committed_;
  i32 mask_, edits_ = 0;
  Entry *hot_, *cold_, **edited_;
};

template <class Item>
class Staged : public Overlay<Item> {
 public:
  using Overlay<Item>::Overlay;

  TURBO_INLINE const Item& operator[](i32 place) const {
    const auto* entry = this->find(place);
    return entry ? entry->item : this->committed(place);
  }

  TURBO_INLINE Item& edit(i32 place) {
    return this->claim(place, [&](Item& item) { item = this->committed(place); });
  }

  TURBO_INLINE void finish(bool commits) {
    this->clear(commits, [](Item& committed, const Item& item) { committed = item; });
  }
};

// An entry holds a difference. That starts as 0, so no lane waits for the one that has claimed it.
class StagedSums : public Overlay<i64> {
 public:
  using Overlay::Overlay;

  TURBO_INLINE i64 operator[](i32 place) const {
    const Entry* entry = find(place);
    return committed(place) + (entry ? entry->item : 0);
  }

  TURBO_INLINE i64 add(i32 place, i64 amount) {
    return committed(place) + lanes::add(claim(place, [](i64&) {}), amount);
  }

  TURBO_INLINE void finish(bool commits) {
    clear(commits, [](i64& committed, i64 difference) { committed += difference; });
  }
};

}  // namespace turbo
