// Clauses that watch two of their literals: the problem's long ones, and all learned ones.
#pragma once

#include <algorithm>

#include "table.h"
#include "trail.h"

namespace turbo {

template <class T>
class Watched {
 public:
  explicit Watched(size_t views) : list_of_(views) {}

  // The first two literals are watched. `glue` is 0 for a clause that must never be deleted.
  u32 add(const std::vector<Literal<T>>& literals, i32 glue) {
    for (const Literal<T>& literal : literals) {
      if (has(literal.view ^ 1)) continue;
      list_of_[literal.view ^ 1] = lists_.size();
      lists_.emplace_back();
    }
    const u32 index = clauses_.size();
    watch(index, literals[0], literals[1]);
    watch(index, literals[1], literals[0]);
    clauses_.push_back({u32(literals_.size()), u32(literals.size()), glue, clock_});
    literals_.insert(literals_.end(), literals.begin(), literals.end());
    return index;
  }

  bool has(i32 view) const { return list_of_[view] != 0; }

  // While a clause is the cause of a bound, that bound is its first literal.
  Span<const Literal<T>> literals(u32 index) const {
    const Literal<T>* first = &literals_[clauses_[index].begin];
    return {first, first + clauses_[index].size};
  }

  size_t learned_literals() const {
    size_t count = 0;
    for (const Clause& clause : clauses_) count += clause.glue ? clause.size : 0;
    return count;
  }

  void note_use(u32 index) { clauses_[index].last_use = ++clock_; }

  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) {
    std::vector<Watch>& watches = lists_[list_of_[event.view]];
    for (size_t i = 0; i < watches.size(); ++i) {
      Watch& current = watches[i];
      if (current.threshold > event.after || current.threshold <= event.before) continue;
      if (trail.is_true(current.blocker)) continue;
      const u32 index = current.clause, size = clauses_[index].size;
      Literal<T>* literals = &literals_[clauses_[index].begin];
      if (literals[0] == !Literal<T>{event.view, current.threshold})
        std::swap(literals[0], literals[1]);
      current.blocker = literals[0];
      if (trail.is_true(literals[0])) continue;
      u32 other = 2;
      while (other < size && trail.is_false(literals[other])) ++other;
      if (other == size) {
        if (!trail.set(literals[0], {Cause::kLongClause, index})) return false;
        continue;
      }
      std::swap(literals[1], literals[other]);
      watches[i--] = watches.back();
      watches.pop_back();
      watch(index, literals[1], literals[0]);
    }
    return true;
  }

  // Deletes all but `keep` of the learned clauses, and what the root has settled. Clauses of low
  // glue go last; otherwise the longest unused go first. Only at the root's fixpoint.
  void reduce(size_t keep, const Trail<T>& trail) {
    std::vector<Clause> clauses = std::exchange(clauses_, {});
    const std::vector<Literal<T>> old = std::exchange(literals_, {});
    const auto learned = std::stable_partition(clauses.begin(), clauses.end(),
                                               [](const Clause& c) { return c.glue == 0; });
    const auto worth = [&](const Clause& c) { return std::pair(c.glue <= kLowGlue, c.last_use); };
    std::stable_sort(learned, clauses.end(),
                     [&](const Clause& a, const Clause& b) { return worth(a) > worth(b); });
    if (size_t(clauses.end() - learned) > keep) clauses.erase(learned + keep, clauses.end());

    for (auto& list : lists_) list.clear();
    std::vector<Literal<T>> open;
    for (const Clause& clause : clauses) {
      const auto first = old.begin() + clause.begin, last = first + clause.size;
      if (std::any_of(first, last, [&](Literal<T> l) { return trail.is_true(l); })) continue;
      open.clear();
      std::copy_if(first, last, std::back_inserter(open),
                   [&](Literal<T> l) { return !trail.is_false(l); });
      add(open, clause.glue);
      clauses_.back().last_use = clause.last_use;
    }
  }

 private:
  static constexpr i32 kLowGlue = 3;

  struct Clause {
    u32 begin, size;
    i32 glue;
    u64 last_use;
  };

  // The clause's literal is false once the view reaches `threshold`.
  struct Watch {
    T threshold;
    u32 clause;
    Literal<T> blocker;
  };

  void watch(u32 clause, Literal<T> literal, Literal<T> blocker) {
    lists_[list_of_[literal.view ^ 1]].push_back({(!literal).bound, clause, blocker});
  }

  std::vector<u32> list_of_;  // By view; 0 for the many that are in no such clause.
  std::vector<std::vector<Watch>> lists_{1};
  std::vector<Clause> clauses_;
  std::vector<Literal<T>> literals_;
  u64 clock_ = 0;
};

}  // namespace turbo
