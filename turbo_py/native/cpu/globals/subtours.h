// For circuit and subcircuit: a path of fixed successors may close only if no node outside it must
// be visited, and a cycle leaves all others unvisited. Other constraints keep successors different.
#pragma once

#include "arguments.h"

namespace turbo {

// Arrays: the successors; the number of the first node; for each node, the literal that it is
// visited; the arcs in order, as tails, heads and literals.
template <class T>
class Subtours final : public Global<T> {
 public:
  explicit Subtours(Arguments<T>& arguments)
      : successors_(arguments.views()),
        first_(arguments.array()[0]),
        visited_(arguments.literals()),
        nodes_(successors_.size()) {
    const Span<const i64> tails = arguments.array(), heads = arguments.array();
    const Span<const Literal<T>> literals = arguments.literals();
    arcs_.build(nodes_.size(), [&](auto add) {
      for (size_t at = 0; at < tails.size(); ++at) add(tails[at], {i32(heads[at]), literals[at]});
    });
    this->watch(literals, true);
    this->watch(visited_, true);
  }

  bool propagate(Inferences<T>& now) override {
    const i32 count = nodes_.size();
    now.spend(12 * count);
    std::fill(nodes_.begin(), nodes_.end(), Node{});
    for (i32 node = 0; node < count; ++node) {
      const i64 next = now.low(successors_[node]) - first_;
      if (next == node || next != now.high(successors_[node]) - first_) continue;
      nodes_[node].next = next;
      nodes_[next].has_predecessor = true;
    }
    for (const bool cycles : {false, true}) {
      for (i32 start = 0; start < count; ++start) {
        if (nodes_[start].start != kNone || nodes_[start].has_predecessor != cycles) continue;
        for (i32 node = start; node != kNone && nodes_[node].start == kNone;
             node = nodes_[node].next) {
          nodes_[nodes_[start].end = node].start = start;
        }
        if (cycles) return leave_others_out(start, now);
      }
    }
    return keep_paths_open(now);
  }

 private:
  static constexpr i32 kNone = -1;

  struct Arc {
    i32 head;
    Literal<T> literal;
  };

  // The first node of its path knows the last.
  struct Node {
    i32 next = kNone, start = kNone, end = kNone;
    bool has_predecessor = false;
  };

  const Arc* find(i32 tail, i32 head) const {
    const Span<const Arc> arcs = arcs_[tail];
    const Arc* arc = std::partition_point(arcs.begin(), arcs.end(),
                                          [&](const Arc& each) { return each.head < head; });
    return arc != arcs.end() && arc->head == head ? arc : nullptr;
  }

  void need_path(i32 start, Inferences<T>& now) const {
    for (i32 node = start; nodes_[node].next != kNone; node = nodes_[node].next) {
      now.need(find(node, nodes_[node].next)->literal);
      if (node == nodes_[start].end) break;
    }
  }

  bool leave_others_out(i32 start, Inferences<T>& now) const {
    need_path(start, now);
    const Note note = now.listed();
    for (size_t node = 0; node < nodes_.size(); ++node) {
      if (nodes_[node].start != start && !now.infer(!visited_[node], note)) return false;
    }
    return true;
  }

  bool keep_paths_open(Inferences<T>& now) const {
    // Of two visited nodes on different paths, one is outside any path.
    i32 witnesses[2] = {kNone, kNone};
    for (i32 node = 0; node < i32(nodes_.size()) && witnesses[1] == kNone; ++node) {
      const bool second = witnesses[0] != kNone;
      if (now.is_true(visited_[node]) &&
          !(second && nodes_[node].start == nodes_[witnesses[0]].start))
        witnesses[second] = node;
    }
    for (i32 start = 0; start < i32(nodes_.size()) && witnesses[0] != kNone; ++start) {
      if (nodes_[start].has_predecessor || nodes_[start].next == kNone) continue;
      const i32 outside = witnesses[nodes_[witnesses[0]].start == start];
      const Arc* closing = find(nodes_[start].end, start);
      if (outside == kNone || !closing || now.is_false(closing->literal)) continue;
      need_path(start, now);
      now.need(visited_[outside]);
      if (!now.infer(!closing->literal, now.listed())) return false;
    }
    return true;
  }

  const Span<const i32> successors_;
  const i64 first_;
  const Span<const Literal<T>> visited_;
  std::vector<Node> nodes_;
  Lists<Arc> arcs_;
};

}  // namespace turbo
