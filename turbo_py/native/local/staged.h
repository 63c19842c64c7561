// Arrays of the state with an overlay. A move is evaluated in the overlay, which is then committed
// or dropped. Here the overlay is a whole copy; cuda/staged.cuh has a sparse one for each warp.
#pragma once

#ifdef __CUDACC__
#include "cuda/staged.cuh"
#else

#include "local/memory.h"

namespace turbo {

template <class Item>
class Staged {
 public:
  Staged(Memory& memory, i64 count)
      : committed_(memory.state.take<Item>(count)),
        entries_(memory.cold.take<Entry>(count)),
        edited_(memory.cold.take<i32>(count)) {
    for (i64 place = 0; committed_ && place < count; ++place)
      entries_[place].item = committed_[place];
  }

  // As the move would leave it.
  const Item& operator[](i32 place) const { return entries_[place].item; }
  const Item& committed(i32 place) const { return committed_[place]; }

  // Between two meetings, only one lane may touch a place that it edits.
  Item& edit(i32 place) {
    Entry& entry = entries_[place];
    if (!entry.is_edited) {
      entry.is_edited = true;
      edited_[edits_++] = place;
    }
    return entry.item;
  }

  // The places that the move has edited, each once. Those of one lane are in order.
  i32 edits() const { return edits_; }
  i32 edited(i32 number) const { return edited_[number]; }

  // For all lanes, which must meet before they use it again.
  void finish(bool commits) {
    for (i32 number = 0, count = edits_; number < count; ++number) {
      const i32 place = edited_[number];
      if (commits) {
        committed_[place] = entries_[place].item;
      } else {
        entries_[place].item = committed_[place];
      }
      entries_[place].is_edited = false;
    }
    edits_ = 0;
  }

 private:
  struct Entry {
    Item item;
    bool is_edited;
  };

  Item* committed_;
  Entry* entries_;
  i32* edited_;
  i32 edits_ = 0;
};

// Several lanes may add to one sum at the same time.
class StagedSums : public Staged<i64> {
 public:
  using Staged::Staged;

  // Returns what was there.
  i64 add(i32 place, i64 amount) { return lanes::add(edit(place), amount); }
};

}  // namespace turbo

#endif
