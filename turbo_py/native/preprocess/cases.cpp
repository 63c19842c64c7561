// Bounds from cases, or constructive disjunction: what holds under each value of a variable, or
// under each literal of a clause, holds anyway. Only the bounds that are lacking are sought.
#include <algorithm>
#include <deque>
#include <new>

#include "../lists.h"
#include "root_rules.h"

namespace turbo {
namespace {

constexpr u64 kMaxValues = 10'000;
// One case gets at most this share of the ticks, since its propagation can creep.
constexpr i64 kShareOfOneCase = 20;

class Cases {
 public:
  Cases(const Root& root, i64 ticks)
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

  // Returns false if there is no solution. Wider splits go first: they are fewer, and decide more.
  bool run() { return split_variables(false) && split_clauses() && split_variables(true); }

 private:
  struct Note {
    Cases& cases;

    void operator()(i64 v) const {
      cases.changed_.push_back(v);
      cases.ticks_left_ -= (cases.readers_[v].end() - cases.readers_[v].begin()) / 8;
      for (const i32 reader : cases.readers_[v]) {
        if (!cases.queued_[reader]) cases.queue_.push_back(reader);
        cases.queued_[reader] = true;
      }
    }
  };

  struct Bound {
    i64 view, value;
  };

  bool split_variables(bool binary) {
    for (i64 v = 0; v < root_.variable_count && ticks_left_ > 0; ++v) {
      const i64 low = root_.low[v], high = root_.high[v];
      const u64 count = u64(high) - u64(low) + 1;
      if (!is_finite(low) || !is_finite(high) || count < 2 || count > kMaxValues) continue;
      const auto fix = [&](i64 n) {
        return rules_.raise(2 * v, low + n) && rules_.raise(2 * v + 1, -low - n);
      };
      if (binary == (count == 2) && !split(count, fix)) return false;
    }
    return true;
  }

  bool split_clauses() {
    for (i64 index = 0; index < root_.clause_count && ticks_left_ > 0; ++index) {
      const i64 first = root_.clause_starts[index], count = root_.clause_starts[index + 1] - first;
      const auto assign = [&](i64 n) { return rules_.assign(root_.literals[first + n]); };
      // One of the two literals of a shorter clause tells as much.
      if (count > 2 && rules_.is_true(root_.heads[index]) && !split(count, assign)) return false;
    }
    return true;
  }

  // Returns false if every case fails.
  template <class Assume>
  bool split(i64 count, Assume assume) {
    std::vector<Bound> hull;
    bool possible = false;
    for (i64 n = 0; n < count; ++n) {
      if (assume(n) && propagate()) {
        if (!possible) hull = new_bounds();
        possible = true;
        for (Bound& each : hull) each.value = lesser(each.value, rules_.low(each.view));
        const auto is_lost = [](Bound each) { return each.value == -kInfinity<i64>; };
        hull.erase(std::remove_if(hull.begin(), hull.end(), is_lost), hull.end());
      }
      undo();
      if (ticks_left_ <= 0 || (possible && hull.empty())) return true;
    }
    for (const Bound each : hull) possible &= rules_.raise(each.view, each.value);
    if (!possible || !propagate()) return false;
    for (const i64 v : changed_) base_[2 * v] = root_.low[v], base_[2 * v + 1] = -root_.high[v];
    changed_.clear();
    entailed_.clear();
    undo();
    return true;
  }

  std::vector<Bound> new_bounds() const {
    std::vector<Bound> bounds;
    for (const i64 v : changed_) {
      for (const i64 view : {2 * v, 2 * v + 1}) {
        if (base_[view] == -kInfinity<i64>) bounds.push_back({view, kInfinity<i64>});
      }
    }
    return bounds;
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

  void undo() {
    for (const i64 v : changed_) root_.low[v] = base_[2 * v], root_.high[v] = -base_[2 * v + 1];
    for (const i64 sum : entailed_) root_.entailed[sum] = false;
    for (const i32 index : queue_) queued_[index] = false;
    changed_.clear();
    entailed_.clear();
    queue_.clear();
    --ticks_left_;
  }

  const Root& root_;
  RootRules<Note> rules_;
  i64 ticks_left_;
  const i64 ticks_of_one_case_;
  Lists<i32> readers_;
  std::vector<i64> base_;  // The lower bound of each view, outside any case.
  std::deque<i32> queue_;
  std::vector<bool> queued_;
  // The variables that the case has narrowed, and the sums that it may have entailed.
  std::vector<i64> changed_, entailed_;
};

}  // namespace

TURBO_EXPORT i32 turbo_split_cases(const Root* root, i64 ticks) try {
  return Cases(*root, ticks).run() ? kStable : kFailed;
} catch (const std::bad_alloc&) {
  return kOutOfMemory;
}

}  // namespace turbo
