// A circuit or subcircuit that is too large for a literal on each arc. A bound steps over the nodes
// that have their predecessor, and over the one that would close a path early.
#pragma once

#include "arguments.h"

namespace turbo {

// Arrays: the successors; the number of the first node; whether a node may be its own successor.
template <class T>
class Successors final : public Global<T> {
 public:
  explicit Successors(Arguments<T>& arguments)
      : successors_(arguments.views()),
        first_(arguments.array()[0]),
        is_partial_(arguments.array()[0]),
        next_(successors_.size()),
        previous_(successors_.size()) {
    this->watch_both_ways(successors_);
  }

  bool propagate(Inferences<T>& now) override {
    now.spend(16 * count());
    if (const i32 clash = read(now); clash != kNone) {
      need_arc(clash, now);
      need_arc(previous_[next_[clash]], now);
      return now.fail(now.listed());
    }
    if (const i32 node = on_cycle(); node != kNone && !leave_others_out(node, now)) return false;
    for (i32 node = 0; node < count(); ++node) {
      if (next_[node] == kNone && !(trim(node, 0, now) && trim(node, 1, now))) return false;
    }
    return true;
  }

  void explain(Note note, Literal<T> literal, const Past<T>& past) const override {
    read(past);
    const i32 side = literal.view & 1;
    past.need(literal.view, past.low(literal.view));
    for (i64 bound = past.low(literal.view); bound < literal.bound; ++bound) {
      const i32 head = head_at(bound, side);
      if (previous_[head] != kNone) {
        need_arc(previous_[head], past);
        continue;
      }
      for (i32 node = head; node != note.item; node = next_[node]) {
        need_arc(node, past);
      }
    }
  }

 private:
  static constexpr i32 kNone = -1;

  i32 count() const { return successors_.size(); }
  i32 head_at(i64 bound, i32 side) const { return (side ? -bound : bound) - first_; }

  // The fixed arcs. Returns a node whose head an earlier one has too.
  template <class Bounds>
  i32 read(const Bounds& bounds) const {
    i32 clash = kNone;
    std::fill(previous_.begin(), previous_.end(), kNone);
    for (i32 node = 0; node < count(); ++node) {
      const i32 view = successors_[node];
      next_[node] = bounds.is_fixed(view) ? bounds.low(view) - first_ : kNone;
      if (next_[node] == kNone) continue;
      (previous_[next_[node]] == kNone ? previous_[next_[node]] : clash) = node;
    }
    return clash;
  }

  template <class Reason>
  void need_arc(i32 node, Reason& reason) const {
    reason.need(successors_[node], first_ + next_[node]);
    reason.need(successors_[node] ^ 1, -first_ - next_[node]);
  }

  // A node on a cycle of fixed arcs that is no loop.
  i32 on_cycle() {
    is_seen_.assign(count(), false);
    for (i32 start = 0; start < count(); ++start) {
      for (i32 node = start; previous_[start] == kNone && node != kNone; node = next_[node]) {
        is_seen_[node] = true;
      }
    }
    for (i32 node = 0; node < count(); ++node) {
      if (!is_seen_[node] && next_[node] != node) return node;
    }
    return kNone;
  }

  bool leave_others_out(i32 start, Inferences<T>& now) {
    is_seen_.assign(count(), false);
    for (i32 node = start; !is_seen_[node]; node = next_[node]) {
      is_seen_[node] = true;
      need_arc(node, now);
    }
    const Note note = now.listed();
    for (i32 node = 0; node < count(); ++node) {
      if (is_seen_[node]) continue;
      const i32 view = successors_[node];
      if (!now.infer(view, first_ + node, note) || !now.infer(view ^ 1, -first_ - node, note)) {
        return false;
      }
    }
    return true;
  }

  // The first node of the path that ends here, unless that path has all nodes or may be closed.
  i32 early_head(i32 node) const {
    i32 length = 1;
    for (; previous_[node] != kNone; node = previous_[node]) ++length;
    return is_partial_ || length == count() ? kNone : node;
  }

  bool trim(i32 node, i32 side, Inferences<T>& now) const {
    const i32 view = successors_[node] ^ side, early = early_head(node);
    i64 bound = now.low(view);
    for (; bound <= now.high(view); ++bound) {
      if (previous_[head_at(bound, side)] == kNone && head_at(bound, side) != early) break;
    }
    now.spend(bound - now.low(view));
    return now.infer(view, bound, {0, node, 0});
  }

  const Span<const i32> successors_;
  const i64 first_;
  const bool is_partial_;
  mutable std::vector<i32> next_, previous_;
  std::vector<bool> is_seen_;
};

}  // namespace turbo
