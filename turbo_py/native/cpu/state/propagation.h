// Event-driven propagation of a lowered network, and its undoing.
#pragma once

#include "../ensure.h"
#include "../globals/globals.h"
#include "../propagators/cycles.h"
#include "../propagators/derived.h"
#include "../propagators/precedences.h"
#include "prototypes.h"
#include "trail.h"

namespace turbo {

enum class Fixpoint { kReached, kFailed, kOutOfTicks };

// A state to come back to.
struct Mark {
  size_t events, excluded_values;
  InferenceMark inferences;
  u32 derived;
};

template <class T>
class Propagation {
 public:
  static constexpr size_t kEndless = size_t(1) << 60;

  explicit Propagation(const Problem& problem)
      : trail_({problem.store, problem.store + 2 * problem.variable_count}),
        prototypes_(problem.prototypes->get(problem, trail_)),
        long_clauses_(watch_long_clauses<T>(problem)),
        learned_(problem.store, 2 * problem.variable_count, Cause::kLearned),
        derived_(problem),
        globals_(problem, prototypes_.globals, trail_),
        cycles_(problem, trail_, sums_, precedences_),
        listeners_(2 * problem.variable_count),
        deep_(problem.trail_events * (1 + listeners_.size() / kViewsPerTrail)) {
    set_patience(problem.checking ? kPatienceWhenChecking : kPatience);
    for (size_t view = 0; view < listeners_.size(); ++view) {
      Listeners& on = listeners_[view];
      on.short_clauses = short_clauses_.has(view);
      on.long_clauses = long_clauses_.has(view);
      on.sums = sums_.has(view);
      on.differences = differences_.has(view);
      on.triples = triples_.has(view);
      on.quadruples = quadruples_.has(view);
      on.disequalities = disequalities_.has(view);
      on.ternaries = ternaries_.has(view);
      on.at_most_ones = at_most_ones_.has(view);
      on.globals = globals_.has(view);
    }
    failed_ = !short_clauses_.start(trail_) || !at_most_ones_.start(trail_) ||
              !differences_.start(trail_) || !triples_.start(trail_) ||
              !quadruples_.start(trail_) || !disequalities_.start(trail_);
  }

  const T* store() const { return trail_.store(); }
  const Trail<T>& trail() const { return trail_; }
  const ShortClauses<T>& short_clauses() const { return short_clauses_; }
  const Watched<T>& long_clauses() const { return long_clauses_; }
  const AtMostOnes<T>& at_most_ones() const { return at_most_ones_; }
  const Globals<T>& globals() const { return globals_; }
  Globals<T>& globals() { return globals_; }
  const Sums<T>& sums() const { return sums_; }
  const DerivedSums<T>& derived() const { return derived_; }
  const Precedences<T>& precedences() const { return precedences_; }
  const Disequalities<T>& disequalities() const { return disequalities_; }
  const Cycles<T>& cycles() const { return cycles_; }
  const Watched<T>& learned() const { return learned_; }
  Watched<T>& learned() { return learned_; }
  Mark mark() const {
    return {trail_.size(), disequalities_.mark_count(), globals_.mark(), derived_.mark()};
  }

  bool is_fixpoint() const { return !failed_ && handled_ == trail_.size(); }

  // A contradiction shows in the next `propagate`.
  void assume(i32 view, i64 bound, Cause::Kind why) {
    if (bound > trail_.low(view)) assume({view, T(bound)}, {why, 0});
  }

  void assume(Literal<T> literal, Cause cause) { failed_ |= !trail_.set(literal, cause); }

  // At a fixpoint.
  void add(const Inequality& inequality) {
    derived_.add(inequality, trail_, [&](i32 view) { listeners_[view].derived = true; });
  }

  // At the root, until `forget_added`. A contradiction shows in the next `propagate`.
  void hold(Span<const Precedence> precedences) {
    failed_ |= !precedences_.hold(precedences, trail_,
                                  [&](i32 view) { listeners_[view].precedences = true; });
  }

  // A propagation is searched for cycles once it has this many events, and at each doubling.
  void set_patience(size_t events) {
    patience_ = events;
    start_over();
  }

  // Takes one from `ticks` for each event and each propagator run, and more for a global's. When
  // they run out, call again.
  Fixpoint propagate(i64& ticks) {
    if (failed_) return Fixpoint::kFailed;
    i64 left = ticks;
    for (; left > 0; --left) {
      bool consistent;
      if (handled_ >= look_at_) {
        consistent = look_for_cycle();
      } else if (handled_ < trail_.size()) {
        prefetch_for(trail_[lesser(handled_ + kLookAhead, trail_.size() - 1)]);
        consistent = handle(trail_[handled_++]);
      } else if (!sums_.idle()) {
        consistent = sums_.run_next(trail_);
      } else if (!ternaries_.idle()) {
        consistent = ternaries_.run_next(trail_);
      } else if (!derived_.idle() || !globals_.idle()) {
        i64 work = 0;
        consistent = derived_.idle() ? globals_.run_next(work) : derived_.run_next(trail_, work);
        left -= work;
      } else {
        ticks = left;
        start_over();
        return Fixpoint::kReached;
      }
      if (!consistent) {
        ticks = left - 1;
        failed_ = true;
        return Fixpoint::kFailed;
      }
    }
    ticks = left;
    return Fixpoint::kOutOfTicks;
  }

  void undo(Mark mark) {
    ensure(mark.events <= trail_.size(), "a mark lies beyond the trail");
    while (trail_.size() > mark.events) {
      const auto& event = trail_.pop();
      if (trail_.size() >= handled_) continue;
      if (listeners_[event.view].sums) sums_.undo(event);
      if (listeners_[event.view].derived) derived_.undo(event);
    }
    handled_ = trail_.size();
    start_over();
    disequalities_.undo(mark.excluded_values);
    sums_.cancel();
    derived_.backtrack(mark.derived, mark.events);
    ternaries_.cancel();
    globals_.undo(mark.inferences);
    failed_ = false;
  }

  // Whether the trail since the newest mark is out of proportion to the network.
  bool is_long(Mark newest) const {
    return handled_ >= newest.events + 8 * listeners_.size() + (1 << 20);
  }

  void compact(Mark newest) {
    handled_ = trail_.compact(newest.events, handled_);
    globals_.drop_reasons(newest.inferences);
    start_over();
  }

  // At a fixpoint: whether the levels since the root hold too many events that `merge` would drop.
  bool is_deep(Mark root) const { return handled_ >= root.events + deep_; }

  // Leaves one event for each view since the root. Each counts as a decision, so none needs a
  // cause. No mark in between stays valid.
  void merge(Mark root) {
    compact(root);
    for (size_t position = root.events; position < handled_; ++position) {
      trail_.cause(position) = {Cause::kDecision, 0};
    }
  }

  // Makes a fixpoint the root: nothing before it can be undone.
  void commit() {
    ensure(is_fixpoint(), "a root is no fixpoint");
    trail_.forget();
    disequalities_.forget();
    globals_.forget();
    derived_.forget();
    handled_ = 0;
    start_over();
  }

  u32 add_learned(const std::vector<Literal<T>>& clause, i32 glue) {
    for (const Literal<T>& literal : clause) listeners_[literal.view ^ 1].learned = true;
    return learned_.add(clause, glue);
  }

  // The learned clauses and the precedences.
  void forget_added() {
    std::vector<u32> none;
    learned_.retain(none, [](Literal<T>) { return false; });
    precedences_.release();
  }

  // Learned clauses are redundant, so they may sleep. They then miss what happens until it is
  // undone.
  void heed_learned(bool heed) { heeds_learned_ = heed; }

  // Maps the name of each learned clause that is the cause of an event from `start` on.
  template <class Rename>
  void rename_learned(size_t start, Rename rename) {
    for (size_t position = start; position < trail_.size(); ++position) {
      Cause& cause = trail_.cause(position);
      if (cause.kind == Cause::kLearned) cause.index = rename(u32(cause.index));
    }
  }

 private:
  static constexpr size_t kPatience = 512, kPatienceWhenChecking = 8, kLookAhead = 2;
  // The trail may be as long again for so many views, so a merge always frees most of it.
  static constexpr size_t kViewsPerTrail = 1 << 17;

  struct Listeners {
    bool short_clauses : 1, long_clauses : 1, learned : 1, sums : 1, differences : 1, triples : 1,
        quadruples : 1, disequalities : 1, ternaries : 1, at_most_ones : 1, globals : 1,
        derived : 1, precedences : 1;
  };

  void start_over() {
    started_at_ = handled_;
    look_at_ = handled_ + patience_;
  }

  [[gnu::noinline]] bool look_for_cycle() {
    look_at_ = 2 * handled_ - started_at_;
    return !cycles_.find(started_at_) || trail_.refuse({Trail<T>::kCycle, 0}, {Cause::kRule, 0});
  }

  void prefetch_for(const typename Trail<T>::Event& event) const {
    short_clauses_.prefetch_triggers(event.view);
    learned_.prefetch_lists(event);
  }

  // By value: the trail may move while the event is handled.
  bool handle(const typename Trail<T>::Event event) {
    const Listeners listeners = listeners_[event.view];
    if (listeners.derived) derived_.notify(event);
    if (listeners.sums && !sums_.notify(event, trail_)) return false;
    if (listeners.short_clauses && !short_clauses_.propagate(event, trail_)) return false;
    if (listeners.at_most_ones && !at_most_ones_.propagate(event, trail_)) return false;
    if (listeners.differences && !differences_.propagate(event, trail_)) return false;
    if (listeners.triples && !triples_.propagate(event, trail_)) return false;
    if (listeners.quadruples && !quadruples_.propagate(event, trail_)) return false;
    if (listeners.precedences && !precedences_.propagate(event, trail_)) return false;
    if (listeners.long_clauses && !long_clauses_.propagate(event, trail_)) return false;
    if (listeners.disequalities && !disequalities_.propagate(event, trail_)) return false;
    if (listeners.learned && heeds_learned_ && !learned_.propagate(event, trail_)) return false;
    if (listeners.ternaries) ternaries_.notify(event);
    if (listeners.globals) globals_.notify(event.view);
    return true;
  }

  Trail<T> trail_;
  const Prototypes<T>& prototypes_;
  ShortClauses<T> short_clauses_ = prototypes_.short_clauses;
  Watched<T> long_clauses_, learned_;
  AtMostOnes<T> at_most_ones_ = prototypes_.at_most_ones;
  Sums<T> sums_ = prototypes_.sums;
  DerivedSums<T> derived_;
  Differences<T> differences_ = prototypes_.differences;
  ShortSums<T, 3> triples_ = prototypes_.triples;
  ShortSums<T, 4> quadruples_ = prototypes_.quadruples;
  Precedences<T> precedences_;
  Disequalities<T> disequalities_ = prototypes_.disequalities;
  Ternaries<T> ternaries_ = prototypes_.ternaries;
  Globals<T> globals_;
  Cycles<T> cycles_;
  std::vector<Listeners> listeners_;
  const size_t deep_;
  size_t handled_ = 0;                                  // Earlier events have been handled.
  size_t patience_ = 0, started_at_ = 0, look_at_ = 0;  // Of the search for cycles.
  bool failed_ = false, heeds_learned_ = true;
};

}  // namespace turbo
