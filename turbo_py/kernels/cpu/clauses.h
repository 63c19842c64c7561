// Clauses over bounds. Those of two or three literals are indexed by threshold; longer ones watch.
#pragma once

#include <algorithm>

#include "problem.h"
#include "table.h"
#include "trail.h"

namespace turbo {

template <class T>
class Clauses {
 public:
  explicit Clauses(const Problem& problem) : watch_list_(2 * problem.variable_count) {
    const auto each_clause = [&](auto visit) {
      std::vector<Literal<T>> clause;
      const i32* view = problem.clause_views;
      const T* bound = static_cast<const T*>(problem.clause_bounds);
      for (i32 i = 0; i < problem.clause_count; ++i) {
        clause.resize(problem.clause_sizes[i]);
        for (Literal<T>& literal : clause) literal = {*view++, *bound++};
        visit(clause);
      }
    };
    triggers_.build(watch_list_.size(), [&](auto add) {
      each_clause([&](const auto& clause) {
        const size_t size = clause.size();
        if (size != 2 && size != 3) return;
        for (size_t i = 0; i < size; ++i) {
          const Literal<T> trigger = !clause[i];
          const Literal<T> second = size == 3 ? clause[(i + 2) % 3] : Literal<T>{-1, 0};
          add(trigger.view, {trigger.bound, clause[(i + 1) % size], second});
        }
      });
    });
    for (size_t view = 0; view < watch_list_.size(); ++view) {
      const Span<Trigger> list = triggers_.edit(view);
      std::stable_sort(list.begin(), list.end(), [](const Trigger& a, const Trigger& b) {
        return a.threshold < b.threshold;
      });
    }
    each_clause([&](const auto& clause) {
      if (clause.empty()) contradiction_ = true;
      if (clause.size() == 1) units_.push_back(clause[0]);
      if (clause.size() > 3) add_long(clause);
    });
  }

  bool start(Trail<T>& trail) const {
    for (const Literal<T>& literal : units_) {
      if (!trail.set(literal, {Cause::kGiven, 0})) return false;
    }
    return !contradiction_;
  }

  bool has_short(i32 view) const { return !triggers_[view].empty(); }
  bool has_long(i32 view) const { return watch_list_[view] != 0; }

  // Visits the short clauses in which the event falsified a literal.
  bool propagate_short(const typename Trail<T>::Event& event, Trail<T>& trail) const {
    const Span<const Trigger> list = triggers_[event.view];
    const Trigger* trigger = list.begin();
    if (trigger->threshold <= event.before) trigger = first_above(list, event.before);
    for (; trigger != list.end() && trigger->threshold <= event.after; ++trigger) {
      Literal<T> unit = trigger->first;
      if (trigger->second.view >= 0 && !trail.is_false(trigger->second)) {
        if (!trail.is_false(unit)) continue;
        unit = trigger->second;
      }
      if (!trail.set(unit, {Cause::kShortClause, triggers_.position(trigger)})) return false;
    }
    return true;
  }

  bool propagate_long(const typename Trail<T>::Event& event, Trail<T>& trail) {
    std::vector<Watch>& watches = watches_[watch_list_[event.view]];
    for (size_t i = 0; i < watches.size();) {
      Watch& watch = watches[i];
      if (trail.is_true(watch.blocker) || watch.threshold > event.after) {
        ++i;
        continue;
      }
      const Long& clause = long_[watch.clause];
      Literal<T>* literals = &literals_[clause.begin];
      if (literals[0].view == (event.view ^ 1) && (!literals[0]).bound == watch.threshold) {
        std::swap(literals[0], literals[1]);
      }
      watch.blocker = literals[0];
      if (trail.is_true(literals[0])) {
        ++i;
        continue;
      }
      u32 other = 2;
      while (other < clause.size && trail.is_false(literals[other])) ++other;
      if (other == clause.size) {
        if (!trail.set(literals[0], {Cause::kLongClause, watch.clause})) return false;
        ++i;
        continue;
      }
      std::swap(literals[1], literals[other]);
      const u32 moved = watch.clause;
      watch = watches.back();
      watches.pop_back();
      add_watch(moved, literals[1], literals[0]);
    }
    return true;
  }

 private:
  // Once the view reaches `threshold`, `first` or `second` holds. A view of -1 is no literal.
  struct Trigger {
    T threshold;
    Literal<T> first, second;
  };

  // The first two literals are watched.
  struct Long {
    u32 begin, size;
  };

  struct Watch {
    T threshold;
    u32 clause;
    Literal<T> blocker;
  };

  // A binary search without branches to mispredict. The first threshold is not above `bound`.
  static const Trigger* first_above(Span<const Trigger> list, T bound) {
    const Trigger* last_reached = list.begin();
    for (size_t size = list.end() - list.begin(); size > 1; size -= size / 2) {
      last_reached += last_reached[size / 2].threshold <= bound ? size / 2 : 0;
    }
    return last_reached + 1;
  }

  void add_long(const std::vector<Literal<T>>& clause) {
    for (const Literal<T>& literal : clause) {
      if (has_long(literal.view ^ 1)) continue;
      watch_list_[literal.view ^ 1] = watches_.size();
      watches_.emplace_back();
    }
    add_watch(long_.size(), clause[0], clause[1]);
    add_watch(long_.size(), clause[1], clause[0]);
    long_.push_back({u32(literals_.size()), u32(clause.size())});
    literals_.insert(literals_.end(), clause.begin(), clause.end());
  }

  void add_watch(u32 clause, Literal<T> watched, Literal<T> blocker) {
    watches_[watch_list_[watched.view ^ 1]].push_back({(!watched).bound, clause, blocker});
  }

  Table<Trigger> triggers_;
  std::vector<u32> watch_list_;  // By view; 0 for the many that are in no long clause.
  std::vector<std::vector<Watch>> watches_{1};
  std::vector<Long> long_;
  std::vector<Literal<T>> literals_;
  std::vector<Literal<T>> units_;
  bool contradiction_ = false;
};

}  // namespace turbo
