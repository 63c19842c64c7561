// Lazy clause generation, one attempt at a time. An attempt is a search from the root within a
// budget of conflicts. What happens at the root is up to prover.h and explorer.h.
#pragma once

#include <optional>

#include "../learning/learning.h"
#include "activity.h"
#include "brancher.h"
#include "compaction.h"
#include "objective_step.h"
#include "pace.h"
#include "restart.h"
#include "target.h"
#include "weights.h"
#include "worker.h"

namespace turbo {

template <class T>
class Learner : public Worker {
 public:
  void run(Clock::duration slice, i64* solution, i32) final {
    const Clock::time_point deadline = Clock::now() + slice;
    solution_ = solution;
    report_.solutions = 0;
    while (report_.outcome == kRunning) {
      // A slice with a solution ends by effort, not by the clock, so that a run is repeatable.
      if (report_.solutions && effort() >= due_) break;
      if (steps_ <= 0) {
        grant(kStepsPerClockReading);
        compact();
        if (!report_.solutions && Clock::now() > deadline) break;
      }
      const i64 steps_before = steps_;
      const Fixpoint result = network_.propagate(steps_);
      report_.propagations += steps_before - steps_;
      if (result == Fixpoint::kFailed) learn();
      if (result == Fixpoint::kReached && !extend()) break;
    }
    report_.depth = path_.size();
    report_.poor_clauses = ordered_.is_poor();
    close_slice(team_);
  }

  const void* store() const final { return network_.store(); }

 protected:
  using Literals = std::vector<Literal<T>>;

  Learner(const Problem& problem, Team& team)
      : problem_(problem),
        objective_(problem.strategy.objective),
        team_(team),
        network_(problem),
        learning_(problem, network_),
        activity_(problem.variable_count),
        brancher_(problem, network_),
        target_(2 * problem.variable_count) {}

  // At the root's fixpoint. Returns false if there is more to do before the first decision.
  virtual bool prepare() = 0;
  // The root has failed.
  virtual void refute() = 0;
  // Hears of each learned clause, and its glue.
  virtual void share(const Literals&, i32) {}
  // Asked before the trail of a long propagation drops its causes.
  virtual bool may_compact() { return true; }

  void start(const Attempt& attempt) {
    attempt_ = attempt;
    last_conflict_ = effort();
    placed_ = 0;
    branches_left_ = attempt.resumes ? attempt.literal_count : 0;
    if (!attempt.resumes) {
      backjump(0);
      assumptions_.clear();
      assumed_ = 0;
    }
    brancher_.configure(attempt.seed, attempt.by_activity);
    if (attempt.by_weight && !weights_) weights_.emplace(problem_);
    report_.outcome = kRunning;
  }

  Literal<T> literal_of_attempt(i32 i) const {
    return {i32(attempt_.views[i]), T(attempt_.bounds[i])};
  }

  // Adds a bound that does not follow from the problem. Only at the root.
  void require(Literal<T> literal) {
    learning_.trust({literal});
    network_.assume(literal, {Cause::kGiven, 0});
  }

  void demand(i64 goal) {
    goal_ = goal;
    if (objective_ >= 0 && goal > network_.trail().low(objective_)) require({objective_, T(goal)});
  }

  void commit() {
    learning_.history().settle(network_.trail().size());
    learning_.history().forget();
    network_.commit();
  }

  const Problem& problem_;
  const i32 objective_;
  Team& team_;
  Propagation<T> network_;
  Learning<T> learning_;
  Activity<T> activity_;
  Attempt attempt_{};
  Literals assumptions_;  // The first decisions. The attempt is refuted if one is false.
  ObjectiveStep step_;
  i64 goal_ = -kInfinity<i64>;

 private:
  // Solutions that follow one another within this much effort are handed over as one.
  static constexpr u64 kSolutionPatience = 100'000;
  // A solution comes off the budget too, and so does the dive that found it.
  static constexpr i64 kConflictsPerSolution = 10, kStepsPerConflict = 4000;

  // What to restore when the decision of a level is taken back.
  struct Level {
    Mark mark;
    size_t assumed;
  };

  // Makes a decision, or ends the attempt. Returns false if the node limit forbids it.
  bool extend() {
    if (path_.empty() && (!prepare() || import_inequalities())) return true;
    if (attempt_.inequality_count > 0) return add_inequalities(), true;
    if (path_.empty()) dive_start_ = effort();
    const Trail<T>& trail = network_.trail();
    while (assumed_ < assumptions_.size() && trail.is_true(assumptions_[assumed_])) ++assumed_;
    if (assumed_ < assumptions_.size() && trail.is_false(assumptions_[assumed_])) {
      report_.outcome = kRefuted;
      if (attempt_.core) find_core();
    } else if (!has_branch() && attempt_.conflicts <= 0 && !is_assuming()) {
      report_.outcome = kOutOfConflicts;
    } else if (Decision next; !choose(next)) {
      record_solution();
    } else {
      if (!team_.may_visit_node()) return false;
      ++report_.nodes;
      path_.push_back(next);
      levels_.push_back({network_.mark(), assumed_});
      report_.peak_depth = greater<i32>(report_.peak_depth, path_.size());
      network_.assume(next.view, next.bound, Cause::kDecision);
    }
    return true;
  }

  bool import_inequalities() {
    const auto add = [&](const Inequality& inequality) { learning_.add(inequality); };
    return team_.inequalities().collect(inequalities_read_, add);
  }

  void add_inequalities() {
    for (; attempt_.inequality_count > 0; --attempt_.inequality_count) {
      steps_ -= attempt_.inequalities->size / 2;
      learning_.add(*attempt_.inequalities++);
    }
  }

  // Marks the assumption that is false, and those that make it so.
  void find_core() {
    attempt_.core[assumed_] = true;
    const auto mark = [&](i32 level) { attempt_.core[levels_[level - 1].assumed] = true; };
    if (compaction_.has_causes(path_.size())) return learning_.trace(!assumptions_[assumed_], mark);
    std::fill_n(attempt_.core, assumed_, true);
  }

  Literal<T> next_branch() const {
    return literal_of_attempt(attempt_.literal_count - branches_left_);
  }

  // A resumed attempt makes its assumptions, or refutes them, whatever its budget.
  bool is_assuming() const { return attempt_.resumes && assumed_ < assumptions_.size(); }

  // Whether a literal of a resumed attempt is still open.
  bool has_branch() {
    const Trail<T>& trail = network_.trail();
    while (branches_left_ > 0 && (trail.is_true(next_branch()) || trail.is_false(next_branch())))
      --branches_left_;
    return branches_left_ > 0;
  }

  bool choose(Decision& next) {
    const Trail<T>& trail = network_.trail();
    i32 first_unfixed = path_.empty() ? 0 : path_.back().first_unfixed;
    const auto decide = [&](Literal<T> literal) {
      next = {literal.bound, literal.view, -1, first_unfixed, false, false};
      return true;
    };
    if (assumed_ < assumptions_.size()) return decide(assumptions_[assumed_]);
    if (branches_left_ > 0) return decide(next_branch());
    if (i64 target; attempt_.large_steps && path_.empty() && objective_ >= 0 &&
                    step_.aim(trail.low(objective_), trail.high(objective_), target)) {
      return decide({objective_, T(target)});
    }
    for (; placed_ < attempt_.order_size; ++placed_) {
      const i32 view = 2 * attempt_.order[placed_];
      if (trail.low(view) < trail.high(view)) return decide({view ^ 1, T(-trail.low(view))});
    }
    if (!attempt_.by_weight || !choose_by_weight(first_unfixed, next)) {
      if (Literal<T> bound; attempt_.by_activity && activity_.next(trail, path_.size(), bound))
        return decide(is_shunned(bound) ? !bound : bound);
      if (!brancher_.next(path_, next, steps_)) return false;
    }
    if (!attempt_.guide || (next.view | 1) == (objective_ | 1)) return true;
    // Towards the guide's value, or the nearest one that is left.
    first_unfixed = next.first_unfixed;
    const i32 view = next.view ^ (value_of(next.view, attempt_.guide) <= trail.low(next.view));
    return decide({view, T(lesser<i64>(value_of(view, attempt_.guide), trail.high(view)))});
  }

  bool choose_by_weight(i32 first_unfixed, Decision& next) {
    if (!path_.empty() && pin(path_.back(), network_.store(), next)) return true;
    const i32 slot = weights_->heaviest(brancher_, network_.store(), steps_);
    if (slot >= 0) next = brancher_.split_slot(slot, first_unfixed, steps_);
    return slot >= 0;
  }

  bool is_shunned(Literal<T> literal) const {
    if (attempt_.guide) return value_of(literal.view, attempt_.guide) < literal.bound;
    return attempt_.to_target && target_.denies(literal);
  }

  void record_solution() {
    const T* store = network_.store();
    for (i32 v = 0; v < problem_.observed; ++v) solution_[v] = store[2 * v];
    const bool may_wait = attempt_.large_steps && goal_ > -kInfinity<i64>;
    if (!report_.solutions) due_ = effort() + (may_wait ? kSolutionPatience : 0);
    report_.solutions = 1;
    if (objective_ >= 0) team_.improve(store[objective_]);
    if (objective_ < 0 || !attempt_.improves) {
      report_.outcome = kSolved;
      return;
    }
    const i64 value = store[objective_];
    step_.note_solution(value);
    if (attempt_.guide) attempt_.guide = solution_;
    attempt_.conflicts -= kConflictsPerSolution + (effort() - dive_start_) / kStepsPerConflict;
    if (attempt_.resumes) attempt_.conflicts = 0;
    steps_ -= problem_.observed / 16;
    backjump(0);
    demand(value + 1);
  }

  void learn() {
    ++report_.failures;
    attempt_.conflicts -= 1 + surcharge();
    branches_left_ = 0;
    brancher_.note_failure(path_);
    if (path_.empty()) return refute();
    if (!compaction_.has_causes(path_.size())) return blame_decisions();
    if (attempt_.to_target)
      steps_ -= target_.note_conflict(network_.trail(), levels_.back().mark.events);
    activity_.decay();
    if (weights_) weights_->decay();
    const auto bump = [&](Literal<T> bound) {
      activity_.bump(bound);
      if (weights_) weights_->bump(bound.view / 2);
    };
    const LearnedClause<T>& learned = learning_.analyze(bump);
    if (!attempt_.by_activity) ordered_.add(learned.glue, path_.size(), learned.reads);
    learning_.each_antecedent(bump);
    steps_ -= learning_.cost(learned);
    if (learned.clause.empty()) return backjump(0), refute();
    backjump(learned.unit_at < 0 ? 0 : learning_.history().level(learned.unit_at));
    learning_.store(learned.clause, learned.glue);
    share(learned.clause, learned.glue);
    restarts_.note_clause(learned.glue);
    report_.glue += learned.glue;
    if (attempt_.by_activity && !attempt_.resumes && restarts_.take()) restart();
    if (step_.note_conflict()) backjump(0);
  }

  // A conflict that took far more than the usual effort counts as several, so that one attempt
  // cannot starve the others. A model's own restarts count exactly.
  i64 surcharge() {
    const u64 since = effort() - std::exchange(last_conflict_, effort());
    const bool is_free = attempt_.by_activity || attempt_.large_steps;
    return is_free ? since / (kStepsPerConflict + problem_.variable_count / 4) : 0;
  }

  // Keeps the assumptions.
  void restart() {
    const auto assumes = [&](const Level& level) { return level.assumed < assumptions_.size(); };
    backjump(std::partition_point(levels_.begin(), levels_.end(), assumes) - levels_.begin());
  }

  // A compacted trail has lost its causes. That the decisions cannot all hold is still true.
  void blame_decisions() {
    Literals clause;
    for (auto step = path_.rbegin(); step != path_.rend(); ++step) {
      clause.push_back(!Literal<T>{step->view, T(step->bound)});
    }
    learning_.check(clause);
    backjump(path_.size() - 1);
    learning_.store(clause, clause.size());
  }

  void compact() {
    const Mark newest =
        levels_.empty() ? Mark{learning_.history().settled(), 0, {}, 0} : levels_.back().mark;
    if (!network_.is_long(newest) || !may_compact()) return;
    compaction_.run(network_, &learning_.history(), newest, path_.size());
  }

  void backjump(i32 level) {
    if (size_t(level) == path_.size()) return;
    const Level target = levels_[level];
    const Trail<T>& trail = network_.trail();
    for (size_t i = target.mark.events; i < trail.size() && !attempt_.guide; ++i)
      activity_.remember(trail[i]);
    activity_.backjump(level);
    learning_.history().truncate(target.mark.events);
    network_.undo(target.mark);
    assumed_ = target.assumed;
    placed_ = 0;
    path_.resize(level);
    levels_.resize(level);
    compaction_.backtrack(level);
  }

  Brancher<T> brancher_;
  Target<T> target_;
  std::optional<Weights<T>> weights_;  // Kept from the first attempt that asks for them.
  ClauseSample ordered_;               // Those learned while following the strategy.
  GlueRestarts restarts_;
  size_t assumed_ = 0;  // This many assumptions are known to hold.
  i32 branches_left_ = 0;
  i32 placed_ = 0;  // This many of the attempt's order are known to be fixed.
  std::vector<Decision> path_;
  std::vector<Level> levels_;
  Compaction compaction_;
  i64* solution_ = nullptr;
  u64 due_ = 0, dive_start_ = 0, last_conflict_ = 0;
};

}  // namespace turbo
