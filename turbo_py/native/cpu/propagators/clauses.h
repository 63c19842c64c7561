// Clauses over bounds. Those of two or three literals are indexed by threshold; for longer ones,
// see watched.h.
#pragma once

#include <algorithm>
#include <limits>

#include "../../lists.h"
#include "../../portable.h"
#include "../problem.h"
#include "../state/trail.h"
#include "watched.h"

namespace turbo {

template <class T, class Visit>
void each_clause(const Problem& problem, Visit visit) {
  std::vector<Literal<T>> clause;
  const i32* view = problem.clauses.views;
  const T* bound = static_cast<const T*>(problem.clauses.bounds);
  for (i32 i = 0; i < problem.clauses.count; ++i) {
    clause.resize(problem.clauses.sizes[i]);
    for (Literal<T>& literal : clause) literal = {*view++, *bound++};
    visit(clause);
  }
}

template <class T>
Watched<T> watch_long_clauses(const Problem& problem) {
  Watched<T> watched(problem.store, 2 * problem.variable_count, Cause::kLongClause);
  each_clause<T>(problem, [&](const auto& clause) {
    if (clause.size() > 3) watched.add(clause);
  });
  return watched;
}

template <class T>
class ShortClauses {
 public:
  // Once the view reaches `threshold`, `first` or `second` holds.
  struct Trigger {
    T threshold;
    Literal<T> first, second;

    bool is_ternary() const { return second.bound != kNever.bound; }
  };

  explicit ShortClauses(const Problem& problem) {
    triggers_.build(2 * problem.variable_count, [&](auto add) {
      each_clause<T>(problem, [&](const auto& clause) {
        const size_t size = clause.size();
        if (size != 2 && size != 3) return;
        for (size_t i = 0; i < size; ++i) {
          const Literal<T> trigger = !clause[i];
          const Literal<T> second = size == 3 ? clause[(i + 2) % 3] : kNever;
          add(trigger.view, {trigger.bound, clause[(i + 1) % size], second});
        }
      });
    });
    std::vector<i32> views;
    for (size_t view = 0; view < triggers_.keys(); ++view) {
      const Span<Trigger> list = triggers_.edit(view);
      std::stable_sort(list.begin(), list.end(), [](const Trigger& a, const Trigger& b) {
        return std::pair(a.threshold, a.is_ternary()) < std::pair(b.threshold, b.is_ternary());
      });
      if (due_.size() < list.size()) due_.resize(list.size());
      views.insert(views.end(), list.size(), view);
    }
    views_ = std::make_shared<const std::vector<i32>>(views.begin(), views.end());
    each_clause<T>(problem, [&](const auto& clause) {
      if (clause.empty()) contradiction_ = true;
      if (clause.size() == 1) units_.push_back(clause[0]);
    });
  }

  bool start(Trail<T>& trail) const {
    for (const Literal<T>& literal : units_) {
      if (!trail.set(literal, {Cause::kGiven, 0})) return false;
    }
    return !contradiction_;
  }

  bool has(i32 view) const { return !triggers_[view].empty(); }
  const Trigger& trigger(u32 position) const { return triggers_.at(position); }
  i32 view_of_trigger(u32 position) const { return (*views_)[position]; }

  void prefetch_triggers(i32 view) const { prefetch(triggers_[view].begin()); }

  // Visits the short clauses in which the event falsified a literal. Those that are unit or false
  // are listed first, without a branch: which they are is hard to predict.
  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) {
    const Span<const Trigger> list = triggers_[event.view];
    const Trigger* trigger = list.begin();
    if (trigger->threshold <= event.before) {
      trigger =
          first_unless(list, [&](const Trigger& each) { return each.threshold <= event.before; });
    }
    const Trigger** end = due_.data();
    for (; trigger != list.end() && trigger->threshold <= event.after; ++trigger) {
      *end = trigger;
      end += (trail.is_false(trigger->first) & !trail.is_true(trigger->second)) |
             (trail.is_false(trigger->second) & !trail.is_true(trigger->first));
    }
    for (const Trigger* due : Span<const Trigger*>{due_.data(), end}) {
      const Literal<T>* unit = trail.is_false(due->second) ? &due->first : &due->second;
      if (!trail.set(*unit, {Cause::kShortClause, triggers_.position(due)})) return false;
    }
    return true;
  }

 private:
  // The third literal of a binary clause, which is always false.
  static constexpr Literal<T> kNever{0, std::numeric_limits<T>::max()};

  Lists<Trigger> triggers_;
  std::shared_ptr<const std::vector<i32>> views_;  // Of each trigger.
  std::vector<const Trigger*> due_;
  std::vector<Literal<T>> units_;
  bool contradiction_ = false;
};

}  // namespace turbo
