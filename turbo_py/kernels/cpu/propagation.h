// Event-driven propagation of a lowered network, and its undoing.
#pragma once

#include "clauses.h"
#include "disequalities.h"
#include "sums.h"
#include "ternaries.h"
#include "trail.h"

namespace turbo {

enum class Fixpoint { kReached, kFailed, kOutOfSteps };

// A state to come back to.
struct Mark {
  size_t events, excluded_values;
};

template <class T>
class Propagation {
 public:
  explicit Propagation(const Problem& problem)
      : trail_({problem.store, problem.store + 2 * problem.variable_count}),
        clauses_(problem),
        sums_(problem, trail_),
        disequalities_(problem, trail_),
        ternaries_(problem, trail_),
        listeners_(2 * problem.variable_count) {
    for (size_t view = 0; view < listeners_.size(); ++view) {
      listeners_[view] = {clauses_.has_short(view), clauses_.watched().has(view), sums_.has(view),
                          disequalities_.has(view), ternaries_.has(view)};
    }
    failed_ = !clauses_.start(trail_);
  }

  const T* store() const { return trail_.store(); }
  const Trail<T>& trail() const { return trail_; }
  const Clauses<T>& clauses() const { return clauses_; }
  const Sums<T>& sums() const { return sums_; }
  const Disequalities<T>& disequalities() const { return disequalities_; }
  Watched<T>& watched() { return clauses_.watched(); }
  Mark mark() const { return {trail_.size(), disequalities_.mark_count()}; }

  // A contradiction shows in the next `propagate`.
  void assume(i32 view, i64 bound, Cause::Kind why) {
    if (bound > trail_.low(view)) failed_ |= !trail_.set({view, T(bound)}, {why, 0});
  }

  // Takes one from `steps` for each event and each propagator run. When they run out, call again.
  Fixpoint propagate(i64& steps) {
    if (failed_) return Fixpoint::kFailed;
    for (i64 left = steps; left > 0; --left) {
      bool consistent;
      if (handled_ < trail_.size()) {
        consistent = handle(trail_[handled_++]);
      } else if (!sums_.idle()) {
        consistent = sums_.run_next(trail_);
      } else if (!ternaries_.idle()) {
        consistent = ternaries_.run_next(trail_);
      } else {
        steps = left;
        return Fixpoint::kReached;
      }
      if (!consistent) {
        steps = left - 1;
        failed_ = true;
        return Fixpoint::kFailed;
      }
    }
    steps = 0;
    return Fixpoint::kOutOfSteps;
  }

  void undo(Mark mark) {
    while (trail_.size() > mark.events) {
      const auto& event = trail_.pop();
      if (trail_.size() < handled_ && listeners_[event.view].sums) sums_.undo(event);
    }
    handled_ = trail_.size();
    disequalities_.undo(mark.excluded_values);
    sums_.cancel();
    ternaries_.cancel();
    failed_ = false;
  }

  // Whether the trail since the newest mark is out of proportion to the network.
  bool is_long(Mark newest) const {
    return handled_ >= newest.events + 8 * listeners_.size() + (1 << 20);
  }

  void compact(Mark newest) { handled_ = trail_.compact(newest.events, handled_); }

  // Makes a fixpoint the root: nothing before it can be undone.
  void commit() {
    trail_.forget();
    handled_ = 0;
  }

  // Adds a clause whose literals are all false but the first, and asserts that one.
  void learn(const std::vector<Literal<T>>& clause, i32 glue) {
    if (clause.size() == 1) return assume(clause[0].view, clause[0].bound, Cause::kGiven);
    failed_ |= !trail_.set(clause[0], {Cause::kLongClause, add_clause(clause, glue)});
  }

  u32 add_clause(const std::vector<Literal<T>>& clause, i32 glue) {
    for (const Literal<T>& literal : clause) listeners_[literal.view ^ 1].long_clauses = true;
    return watched().add(clause, glue);
  }

 private:
  struct Listeners {
    bool short_clauses : 1, long_clauses : 1, sums : 1, disequalities : 1, ternaries : 1;
  };

  // By value: the trail may move while the event is handled.
  bool handle(const typename Trail<T>::Event event) {
    const Listeners listeners = listeners_[event.view];
    if (listeners.sums && !sums_.notify(event, trail_)) return false;
    if (listeners.short_clauses && !clauses_.propagate_short(event, trail_)) return false;
    if (listeners.long_clauses && !clauses_.watched().propagate(event, trail_)) return false;
    if (listeners.disequalities && !disequalities_.propagate(event, trail_)) return false;
    if (listeners.ternaries) ternaries_.notify(event);
    return true;
  }

  Trail<T> trail_;
  Clauses<T> clauses_;
  Sums<T> sums_;
  Disequalities<T> disequalities_;
  Ternaries<T> ternaries_;
  std::vector<Listeners> listeners_;
  size_t handled_ = 0;  // Earlier events have been handled.
  bool failed_ = false;
};

}  // namespace turbo
