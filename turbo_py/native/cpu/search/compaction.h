// A propagation that creeps would fill the memory with its trail. Compacting the trail prevents
// that, and loses the causes of its events until the search backtracks over them.
#pragma once

#include "../state/history.h"
#include "../state/propagation.h"

namespace turbo {

class Compaction {
 public:
  // Whether a failure after so many decisions can be explained.
  bool has_causes(size_t depth) const { return depth < first_depth_; }

  // Compacts what has happened since the newest mark. The history may be null.
  template <class T>
  void run(Propagation<T>& network, History<T>* history, Mark newest, size_t depth) {
    if (history) history->truncate(newest.events);
    network.compact(newest);
    if (depth > 0) first_depth_ = lesser(first_depth_, depth);
  }

  void backtrack(size_t depth) {
    if (depth < first_depth_) first_depth_ = kNever;
  }

 private:
  static constexpr size_t kNever = ~size_t(0);

  size_t first_depth_ = kNever;
};

}  // namespace turbo
