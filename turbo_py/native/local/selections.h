// For each node, the elements that select it. A change of an entry concerns only those, however
// many others have it in their arrays.
#pragma once

#include "local/graph.h"
#include "local/memory.h"

namespace turbo {

class Selections {
 public:
  TURBO_INLINE Selections(Arena& arena, const Graph& graph)
      : links_(arena.take<Link>(graph.element_room + 1)) {}

  // Each gives an element, or -1.
  TURBO_INLINE i32 first(i32 entry) const { return links_[entry + 1].first - 1; }
  TURBO_INLINE i32 next(i32 element) const { return links_[element + 1].next - 1; }

  TURBO_INLINE void select(i32 element, i32 entry) {
    Link& own = links_[element + 1];
    (own.previous ? links_[own.previous].next : links_[own.entry].first) = own.next;
    links_[own.next].previous = own.previous;
    own.entry = entry + 1;
    own.previous = 0;
    own.next = links_[own.entry].first;
    links_[own.next].previous = links_[own.entry].first = element + 1;
  }

 private:
  // Nodes plus 1. The link at 0 stands for none, and takes the writes that have no target.
  struct Link {
    i32 first, next, previous, entry;
  };

  Link* links_;
};

}  // namespace turbo
