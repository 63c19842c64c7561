// Conflict analysis: resolves to the first unique implication point, then minimises.
#pragma once

#include <algorithm>

#include "explain.h"
#include "open_positions.h"

namespace turbo {

template <class T>
struct LearnedClause {
  // Empty if the problem has no solution. Else the literals are in the order, latest first, in
  // which they became false, and the first is alone on its level.
  std::vector<Literal<T>> clause;
  i32 false_at, unit_at;  // The trail positions of the first two, or -1.
  u64 reads;              // The bounds that the analysis looked at.
  i32 glue;               // The number of decision levels in the clause.
};

template <class T>
class Analyzer {
 public:
  Analyzer(const Problem& problem, const Propagation<T>& network, const History<T>& history,
           Audit<T>* audit)
      : trail_(network.trail()),
        history_(history),
        explainer_(problem, network, history, audit),
        holder_(2 * problem.variable_count, kNone) {}

  // `involved` hears of each bound that took part, with its cause.
  template <class Involved>
  const LearnedClause<T>& analyze(Involved involved) {
    make_room();
    explainer_.explain_failure(reason_);
    nogood_.clear();
    learned_.reads = 0;
    for (need_reason(); !open_.empty();) {
      const i32 position = open_.pop();
      involved(literal_at(position), trail_[position].cause);
      if (nogood_.empty() && !open_.empty() &&
          history_.level(open_.top()) == history_.level(position)) {
        explainer_.explain(position, notes_[position].bound, reason_);
        need_reason();
      } else if (i32& holder = holder_[trail_[position].view]; holder == kNone) {
        // Latest first, so a view's strongest bound is the one that stays.
        nogood_.push_back(holder = position);
      }
    }
    write_clause();
    for (const i32 position : nogood_) holder_[trail_[position].view] = kNone;
    clear_notes();
    return learned_;
  }

  // Resolves a true literal all the way, and tells `found` the level of each decision it meets.
  template <class Found>
  void trace(Literal<T> literal, Found found) {
    reason_.assign(1, literal);
    trace_reason(found);
  }

  // The same for the failure.
  template <class Found>
  void trace_failure(Found found) {
    explainer_.explain_failure(reason_);
    trace_reason(found);
  }

  // After `analyze`: tells `visit` the bounds that caused those of the clause, where they are few.
  template <class Visit>
  void each_antecedent(Visit visit) {
    for (size_t i = 0; kept_.size() <= kMaxClauseForAntecedents && i < kept_.size(); ++i) {
      const i32 position = kept_[kept_.size() - 1 - i];
      if (trail_[position].cause.kind == Cause::kDecision) continue;
      explainer_.explain(position, (!learned_.clause[i]).bound, reason_);
      learned_.reads += reason_.size();
      if (reason_.size() > kMaxAntecedents) reason_.clear();
      for (const Literal<T> literal : reason_) {
        if (!history_.is_settled(literal)) visit(literal);
      }
      reason_.clear();
    }
  }

 private:
  static constexpr i32 kNone = -1;
  static constexpr i32 kMaxDepth = 12;
  static constexpr size_t kMaxClauseForAntecedents = 60, kMaxAntecedents = 20;

  enum class State : char { kBlank, kNeeded, kImplied, kNotImplied };

  // Of an event: how much of its bound is needed, or known to follow from the nogood.
  struct Note {
    T bound;
    State state = State::kBlank;
  };

  void make_room() {
    if (notes_.size() >= trail_.size()) return;
    notes_.resize(2 * trail_.size());
    open_.reserve(notes_.size());
  }

  Literal<T> literal_at(i32 position) const {
    return {trail_[position].view, notes_[position].bound};
  }

  void note(i32 position, T bound, State state) {
    if (notes_[position].state == State::kBlank) noted_.push_back(position);
    notes_[position] = {bound, state};
  }

  void clear_notes() {
    for (const i32 position : noted_) notes_[position].state = State::kBlank;
    noted_.clear();
  }

  template <class Found>
  void trace_reason(Found found) {
    make_room();
    for (need_reason(); !open_.empty(); need_reason()) {
      const i32 position = open_.pop();
      if (trail_[position].cause.kind == Cause::kDecision) {
        found(history_.level(position));
      } else {
        explainer_.explain(position, notes_[position].bound, reason_);
      }
    }
    clear_notes();
  }

  [[gnu::flatten]] void need_reason() {
    learned_.reads += reason_.size();
    for (const Literal<T> literal : reason_) {
      const i32 position = history_.origin(literal);
      if (position == History<T>::kRoot) continue;
      if (notes_[position].state == State::kBlank) {
        note(position, literal.bound, State::kNeeded);
        open_.push(position);
      }
      notes_[position].bound = greater(notes_[position].bound, literal.bound);
    }
    reason_.clear();
  }

  void write_clause() {
    levels_ = 0;
    for (const i32 position : nogood_) levels_ |= 1ULL << history_.level(position) % 64;
    kept_.clear();
    // Earliest first: a bound may lean only on earlier ones, so the leaning has no cycle.
    for (size_t i = nogood_.size(); i-- > 0;) {
      const i32 position = nogood_[i];
      if (i == 0 || !follows(position, notes_[position].bound, position, 0))
        kept_.push_back(position);
    }
    learned_.clause.clear();
    learned_.glue = 0;
    for (size_t i = kept_.size(); i-- > 0;) {
      learned_.clause.push_back(!literal_at(kept_[i]));
      learned_.glue += i == 0 || history_.level(kept_[i]) != history_.level(kept_[i - 1]);
    }
    learned_.false_at = kept_.empty() ? -1 : kept_.back();
    learned_.unit_at = kept_.size() > 1 ? kept_[kept_.size() - 2] : -1;
  }

  // Whether an event's bound follows from the bounds of the nogood that precede `limit`.
  bool follows(i32 position, T bound, i32 limit, i32 depth) {
    if (trail_[position].cause.kind == Cause::kDecision || depth > kMaxDepth) return false;
    const size_t start = reason_.size();
    explainer_.explain(position, bound, reason_);
    learned_.reads += reason_.size() - start;
    bool all = true;
    for (size_t i = start, end = reason_.size(); all && i < end; ++i)
      all = implied(reason_[i], limit, depth);
    reason_.resize(start);
    return all;
  }

  bool implied(Literal<T> literal, i32 limit, i32 depth) {
    const i32 holder = holder_[literal.view];
    const bool may_lean = holder != kNone && (holder < limit || holder == nogood_[0]);
    if (may_lean && notes_[holder].bound >= literal.bound) return true;
    const i32 position = history_.origin(literal);
    if (position == History<T>::kRoot) return true;
    const Note known = notes_[position];
    if (known.state == State::kImplied && known.bound >= literal.bound) return true;
    if (known.state == State::kNotImplied || position == holder) return false;
    if (!(levels_ >> history_.level(position) % 64 & 1)) return false;
    const bool result = follows(position, literal.bound, limit, depth + 1);
    note(position, literal.bound, result ? State::kImplied : State::kNotImplied);
    return result;
  }

  const Trail<T>& trail_;
  const History<T>& history_;
  Explainer<T> explainer_;

  std::vector<Note> notes_;  // By trail position.
  std::vector<i32> holder_;  // By view: the position of its bound in the nogood.
  OpenPositions open_;       // Needed, and not yet resolved or kept.
  std::vector<i32> nogood_, kept_, noted_;
  std::vector<Literal<T>> reason_;
  u64 levels_ = 0;  // A filter of the nogood's levels.
  LearnedClause<T> learned_;
};

}  // namespace turbo
