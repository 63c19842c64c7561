// Each chosen node of a graph must be reached along chosen edges. The reason for an inference is a
// cut: the edges around a set of nodes that are ruled out (de Uña et al., CP 2016). Other
// constraints make a chosen edge imply its ends.
#pragma once

#include "arguments.h"

namespace turbo {

template <class T>
class OnGraph : public Global<T> {
 protected:
  static constexpr i32 kNone = -1;

  struct Arc {
    Literal<T> literal;
    i32 other, edge;
  };

  explicit OnGraph(Arguments<T>& arguments) : nodes_(arguments.literals()), stamps_(nodes_.size()) {
    this->watch(nodes_, true);
  }

  // Reads the edges' tails, heads and literals. Incoming arcs are those that `exclude` follows.
  void read_edges(Arguments<T>& arguments, Lists<Arc>* outgoing) {
    const Span<const i64> tails = arguments.array(), heads = arguments.array();
    const Span<const Literal<T>> edges = arguments.literals();
    const auto list = [&](Lists<Arc>& arcs, bool forward, bool backward) {
      arcs.build(nodes_.size(), [&](auto add) {
        for (i32 edge = 0; edge < i32(edges.size()); ++edge) {
          if (forward) add(tails[edge], {edges[edge], i32(heads[edge]), edge});
          if (backward) add(heads[edge], {edges[edge], i32(tails[edge]), edge});
        }
      });
    };
    list(incoming_, !outgoing, true);
    if (outgoing) list(*outgoing, true, false);
    this->watch(edges, false);
  }

  i32 first_chosen(const Inferences<T>& now) const {
    const auto node = std::find_if(nodes_.begin(), nodes_.end(),
                                   [&](Literal<T> each) { return now.is_true(each); });
    return node == nodes_.end() ? kNone : node - nodes_.begin();
  }

  // Needs the arcs into the nodes to be ruled out, but for those that are `exempt`.
  template <class Exempt>
  void need_cut(Span<const i32> nodes, Inferences<T>& now, Exempt exempt) const {
    for (const i32 node : nodes) {
      now.spend(incoming_[node].size());
      for (const Arc& arc : incoming_[node]) {
        if (!exempt(arc))
          now.need(now.is_false(nodes_[arc.other]) ? !nodes_[arc.other] : !arc.literal);
      }
    }
  }

  // Rules out a node that cannot be reached, and all that reach it. `need_source(those)` says why
  // the root is none of them.
  template <class NeedSource>
  bool exclude(i32 node, Inferences<T>& now, NeedSource need_source) {
    if (now.is_false(nodes_[node])) return true;
    stamps_[node] = ++stamp_;
    cut_off_.assign(1, node);
    for (size_t next = 0; next < cut_off_.size(); ++next) {
      for (const Arc& arc : incoming_[cut_off_[next]]) {
        if (!is_open(arc, now) || std::exchange(stamps_[arc.other], stamp_) == stamp_) continue;
        cut_off_.push_back(arc.other);
      }
    }
    need_cut({cut_off_.data(), &cut_off_.back() + 1}, now,
             [&](const Arc& arc) { return stamps_[arc.other] == stamp_; });
    need_source(cut_off_);
    const Note note = now.listed();
    return std::all_of(cut_off_.begin(), cut_off_.end(),
                       [&](i32 each) { return now.infer(!nodes_[each], note); });
  }

  bool is_open(const Arc& arc, const Inferences<T>& now) const {
    return !now.is_false(arc.literal) && !now.is_false(nodes_[arc.other]);
  }

  const Span<const Literal<T>> nodes_;
  Lists<Arc> incoming_;

 private:
  std::vector<u64> stamps_;
  std::vector<i32> cut_off_;
  u64 stamp_ = 0;
};

// In a directed graph. Arrays: the nodes' literals; for each the literal that it is the root, or
// none if any chosen node will do; the edges.
template <class T>
class Reachability final : public OnGraph<T> {
 public:
  explicit Reachability(Arguments<T>& arguments)
      : OnGraph<T>(arguments), roots_(arguments.literals()) {
    this->read_edges(arguments, &outgoing_);
    this->watch(roots_, false);
  }

  bool propagate(Inferences<T>& now) override {
    const i32 count = nodes_.size(), source = roots_.empty() ? this->first_chosen(now) : kNone;
    if (roots_.empty() && source == kNone) return true;
    reached_.assign(count, false);
    queue_.clear();
    size_t possible = 0;
    for (i32 node = 0; node < count; ++node) {
      if (now.is_false(nodes_[node])) continue;
      ++possible;
      if (roots_.empty() ? node == source : !now.is_false(roots_[node])) reach(node);
    }
    now.spend(4 * count);
    for (size_t next = 0; next < queue_.size() && queue_.size() < possible; ++next) {
      now.spend(outgoing_[queue_[next]].size());
      for (const auto& arc : outgoing_[queue_[next]]) {
        if (!reached_[arc.other] && this->is_open(arc, now)) reach(arc.other);
      }
    }
    const auto need_source = [&](const std::vector<i32>& cut_off) {
      if (roots_.empty()) return now.need(nodes_[source]);
      for (const i32 node : cut_off) now.need(!roots_[node]);
    };
    for (i32 node = 0; node < count; ++node) {
      if (!reached_[node] && !this->exclude(node, now, need_source)) return false;
    }
    return true;
  }

 private:
  using OnGraph<T>::kNone;
  using OnGraph<T>::nodes_;

  void reach(i32 node) {
    reached_[node] = true;
    queue_.push_back(node);
  }

  const Span<const Literal<T>> roots_;
  Lists<typename OnGraph<T>::Arc> outgoing_;
  std::vector<char> reached_;
  std::vector<i32> queue_;
};

// In an undirected graph, where a node or an edge that alone joins two chosen nodes must be chosen.
// Arrays: the nodes' literals; the edges.
template <class T>
class Connectivity final : public OnGraph<T> {
 public:
  explicit Connectivity(Arguments<T>& arguments) : OnGraph<T>(arguments) {
    this->read_edges(arguments, nullptr);
  }

  bool propagate(Inferences<T>& now) override {
    const i32 source = this->first_chosen(now);
    if (source == kNone) return true;
    search(source, now);
    for (size_t node = 0; node < nodes_.size(); ++node) {
      const auto need_source = [&](const std::vector<i32>&) { now.need(nodes_[source]); };
      if (visits_[node].order == kNone && !this->exclude(node, now, need_source)) return false;
    }
    for (const Joint& joint : joints_) {
      if (!choose(joint, source, now)) return false;
    }
    return true;
  }

 private:
  using typename OnGraph<T>::Arc;
  using OnGraph<T>::incoming_;
  using OnGraph<T>::kNone;
  using OnGraph<T>::nodes_;

  // Of the depth-first search. `reach` is the earliest order that its subtree has an edge to, and
  // `chosen` a chosen node in that subtree.
  struct Visit {
    i32 order = kNone, reach, chosen;
    const Arc *next, *entry;
  };

  // All paths from the source into the subtree of `child` pass through `parent`. It ends at `end`.
  struct Joint {
    i32 parent, child, end;
  };

  void search(i32 source, Inferences<T>& now) {
    visits_.assign(nodes_.size(), {});
    preorder_.clear();
    joints_.clear();
    const auto enter = [&](i32 node, const Arc* entry) {
      const i32 order = preorder_.size();
      visits_[node] = {order, order, now.is_true(nodes_[node]) ? node : kNone,
                       incoming_[node].begin(), entry};
      preorder_.push_back(node);
      path_.push_back(node);
      now.spend(8 + 4 * incoming_[node].size());
    };
    for (enter(source, nullptr); !path_.empty();) {
      const i32 node = path_.back();
      Visit& visit = visits_[node];
      if (visit.next != incoming_[node].end()) {
        const Arc& arc = *visit.next++;
        if (!this->is_open(arc, now) || (visit.entry && visit.entry->edge == arc.edge)) continue;
        if (visits_[arc.other].order == kNone) {
          enter(arc.other, &arc);
        } else {
          visit.reach = lesser(visit.reach, visits_[arc.other].order);
        }
      } else if (path_.pop_back(); !path_.empty()) {
        Visit& parent = visits_[path_.back()];
        parent.reach = lesser(parent.reach, visit.reach);
        if (parent.chosen == kNone) parent.chosen = visit.chosen;
        if (visit.chosen != kNone && visit.reach >= parent.order)
          joints_.push_back({path_.back(), node, i32(preorder_.size())});
      }
    }
  }

  bool choose(Joint joint, i32 source, Inferences<T>& now) const {
    const Visit& child = visits_[joint.child];
    const bool is_bridge = child.reach == child.order;
    const Literal<T> needed = is_bridge ? child.entry->literal : nodes_[joint.parent];
    if (now.is_true(needed)) return true;
    this->need_cut({&preorder_[child.order], preorder_.data() + joint.end}, now,
                   [&](const Arc& arc) {
                     const i32 order = visits_[arc.other].order;
                     return (child.order <= order && order < joint.end) ||
                            (is_bridge ? arc.edge == child.entry->edge : arc.other == joint.parent);
                   });
    now.need(nodes_[source]);
    now.need(nodes_[child.chosen]);
    return now.infer(needed, now.listed());
  }

  std::vector<Visit> visits_;
  std::vector<i32> preorder_, path_;
  std::vector<Joint> joints_;
};

}  // namespace turbo
