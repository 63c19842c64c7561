// Root propagation under a supposition, which can be taken back.
#pragma once

#include <deque>

#include "../lists.h"
#include "root_rules.h"

namespace turbo {

class Supposition {
 public:
  Supposition(const Root& root, i64 ticks)
      : root_(root),
        rules_(root, Note{*this}),
        ticks_left_(ticks),
        ticks_of_one_case_(ticks / kShareOfOneCase),
        queued_(root.count()) {
    for (i64 view = 0; view < 2 * root.variable_count; ++view) base_.push_back(rules_.low(view));
    readers_.build(root.variable_count, [&](auto add) {
      for (i32 index = 0; index < root.count(); ++index) {
        root.each_variable(index, [&](i64 v) {
          if (root.low[v] != root.high[v]) add(v, index);
        });
      }
    });
  }

  auto& rules() { return rules_; }
  i64 ticks_left() const { return ticks_left_; }
  bool has_ticks() const { return ticks_left_ > 0; }
  void spend(i64 ticks) { ticks_left_ -= ticks; }
  // The lower bound of a view without the supposition.
  i64 base(i64 view) const { return base_[view]; }
  // The variables that it has narrowed, some more than once.
  const std::vector<i64>& changed() const { return changed_; }

  // These return false on a failure.
  bool fix(i64 v, i64 value) {
    return rules_.raise(2 * v, value) && rules_.raise(2 * v + 1, -value);
  }

  bool propagate() {
    for (const i64 last = ticks_left_ - ticks_of_one_case_;
         !queue_.empty() && --ticks_left_ > last;) {
      const i32 index = queue_.front();
      queue_.pop_front();
      queued_[index] = false;
      const i64 sum = index - root_.constraint_count;
      if (sum >= 0 && sum < root_.sum_count && !root_.entailed[sum]) entailed_.push_back(sum);
      if (!rules_.propagate(index, ticks_left_)) return false;
    }
    return true;
  }

  // Makes what has followed a part of the root.
  void keep() {
    for (const i64 v : changed_) base_[2 * v] = root_.low[v], base_[2 * v + 1] = -root_.high[v];
    changed_.clear();
    entailed_.clear();
    undo();
  }

  void undo() {
    for (const i64 v : changed_) root_.low[v] = base_[2 * v], root_.high[v] = -base_[2 * v + 1];
    for (const i64 sum : entailed_) root_.entailed[sum] = false;
    for (const i32 index : queue_) queued_[index] = false;
    changed_.clear();
    entailed_.clear();
    queue_.clear();
    --ticks_left_;
  }

 private:
  // One case gets at most this share of the ticks, since its propagation can creep.
  static constexpr i64 kShareOfOneCase = 20;

  struct Note {
    Supposition& owner;

    void operator()(i64 v) const {
      owner.changed_.push_back(v);
      owner.ticks_left_ -= (owner.readers_[v].end() - owner.readers_[v].begin()) / 8;
      for (const i32 reader : owner.readers_[v]) {
        if (!owner.queued_[reader]) owner.queue_.push_back(reader);
        owner.queued_[reader] = true;
      }
    }
  };

  const Root& root_;
  RootRules<Note> rules_;
  i64 ticks_left_;
  const i64 ticks_of_one_case_;
  Lists<i32> readers_;
  std::vector<i64> base_;
  std::deque<i32> queue_;
  std::vector<bool> queued_;
  std::vector<i64> changed_;
  std::vector<i64> entailed_;  // The sums that it may have entailed.
};

}  // namespace turbo
