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

template <class T>
class Clauses {
 public:
  // Once the view reaches `threshold`, `first` or `second` holds.
  struct Trigger {
    T threshold;
    Literal<T> first, second;

    bool is_ternary() const { return second.bound != kNever.bound; }
  };

  explicit Clauses(const Problem& problem)
      : watched_(problem.store, 2 * problem.variable_count, Cause::kLongClause) {
    const auto each_clause = [&](auto visit) {
      std::vector<Literal<T>> clause;
      const i32* view = problem.clauses.views;
      const T* bound = static_cast<const T*>(problem.clauses.bounds);
      for (i32 i = 0; i < problem.clauses.count; ++i) {
        clause.resize(problem.clauses.sizes[i]);
        for (Literal<T>& literal : clause) literal = {*view++, *bound++};
        visit(clause);
      }
    };
    triggers_.build(2 * problem.variable_count, [&](auto add) {
      each_clause([&](const auto& clause) {
        const size_t size = clause.size();
        if (size != 2 && size != 3) return;
        for (size_t i = 0; i < size; ++i) {
          const Literal<T> trigger = !clause[i];
          const Literal<T> second = size == 3 ? clause[(i + 2) % 3] : kNever;
          add(trigger.view, {trigger.bound, clause[(i + 1) % size], second});
        }
      });
    });
    for (size_t view = 0; view < triggers_.keys(); ++view) {
      const Span<Trigger> list = triggers_.edit(view);
      std::stable_sort(list.begin(), list.end(), [](const Trigger& a, const Trigger& b) {
        return std::pair(a.threshold, a.is_ternary()) < std::pair(b.threshold, b.is_ternary());
      });
      if (due_.size() < list.size()) due_.resize(list.size());
    }
    each_clause([&](const auto& clause) {
      if (clause.empty()) contradiction_ = true;
      if (clause.size() == 1) units_.push_back(clause[0]);
      if (clause.size() > 3) watched_.add(clause);
    });
  }

  bool start(Trail<T>& trail) const {
    for (const Literal<T>& literal : units_) {
      if (!trail.set(literal, {Cause::kGiven, 0})) return false;
    }
    return !contradiction_;
  }

  bool has_short(i32 view) const { return !triggers_[view].empty(); }
  Watched<T>& watched() { return watched_; }
  const Watched<T>& watched() const { return watched_; }
  const Trigger& trigger(u32 position) const { return triggers_.at(position); }

  // The view of each trigger, by position.
  std::vector<i32> trigger_views() const {
    std::vector<i32> views;
    for (size_t view = 0; view < triggers_.keys(); ++view) {
      views.insert(views.end(), triggers_[view].end() - triggers_[view].begin(), view);
    }
    return views;
  }

  void prefetch_short(i32 view) const { prefetch(triggers_[view].begin()); }

  // Visits the short clauses in which the event falsified a literal. Those that are unit or false
  // are listed first, without a branch: which they are is hard to predict.
  bool propagate_short(const typename Trail<T>::Event& event, Trail<T>& trail) {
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
  std::vector<const Trigger*> due_;
  Watched<T> watched_;
  std::vector<Literal<T>> units_;
  bool contradiction_ = false;
};

}  // namespace turbo
