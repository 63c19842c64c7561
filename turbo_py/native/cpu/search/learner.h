// Lazy clause generation, one task at a time. A task is a search from the root within a
// budget of conflicts. What happens at the root is up to restart_search.h and lns_worker.h.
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
      // A slice with a solution ends by ticks, not by the clock, so that a run is repeatable.
      if (report_.solutions && ticks() >= due_) break;
      if (ticks_left_ <= 0) {
        grant(kTicksPerClockReading);
        compact();
        if (!report_.solutions && Clock::now() > deadline) break;
      }
      const i64 ticks_before = ticks_left_;
      const Fixpoint result = network_.propagate(ticks_left_);
      report_.propagations += ticks_before - ticks_left_;
      if (result == Fixpoint::kFailed) learn();
      if (result == Fixpoint::kReached && !extend()) break;
    }
    report_.depth = path_.size();
    report_.poor_clauses = ordered_.is_poor();
    close_slice(shared_);
  }

  const void* store() const final { return network_.store(); }

 protected:
  using Literals = std::vector<Literal<T>>;

  Learner(const Problem& problem, SharedState& shared)
      : problem_(problem),
        objective_(problem.strategy.objective),
        shared_(shared),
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
  // The task's `core` has been marked.
  virtual void note_core() {}
  // Asked before the trail of a long propagation drops its causes.
  virtual bool may_compact() { return true; }

  void start(const SearchTask& task) {
    task_ = task;
    last_conflict_ = ticks();
    placed_ = 0;
    report_.split_view = -1;
    branches_left_ = task.resumes ? task.literal_count : 0;
    if (!task.resumes) {
      backjump(0);
      assumptions_.clear();
      assumed_ = 0;
    }
    brancher_.configure(task.seed, task.by_activity);
    if (task.by_weight && !weights_) weights_.emplace(problem_);
    report_.outcome = kRunning;
  }

  Literal<T> literal_of_task(i32 i) const { return {i32(task_.views[i]), T(task_.bounds[i])}; }

  // Adds a bound that does not follow from the problem. Only at the root.
  void require(Literal<T> literal) {
    ensure(path_.empty(), "a bound is required below the root");
    learning_.trust({literal});
    network_.assume(literal, {Cause::kGiven, 0});
  }

  void demand(i64 cutoff) {
    cutoff_ = cutoff;
    if (objective_ >= 0 && cutoff > network_.trail().low(objective_))
      require({objective_, T(cutoff)});
  }

  void commit() {
    learning_.history().settle(network_.trail().size());
    learning_.history().forget();
    network_.commit();
  }

  const Problem& problem_;
  const i32 objective_;
  SharedState& shared_;
  Propagation<T> network_;
  Learning<T> learning_;
  Activity<T> activity_;
  SearchTask task_{};
  Literals assumptions_;  // The first decisions. The task is refuted if one is false.
  ObjectiveStep step_;
  i64 cutoff_ = -kInfinity<i64>;

 private:
  // Solutions that follow one another within so many ticks are handed over as one.
  static constexpr u64 kSolutionPatience = 100'000;
  // A solution comes off the budget too, and so does the dive that found it.
  static constexpr i64 kConflictsPerSolution = 10, kTicksPerConflict = 4000;

  // What to restore when the decision of a level is taken back.
  struct Level {
    Mark mark;
    size_t assumed;
  };

  // Makes a decision, or ends the task. Returns false if the node limit forbids it.
  bool extend() {
    if (path_.empty() && (!prepare() || import_inequalities())) return true;
    if (task_.inequality_count > 0) {
      add_inequalities();
      return true;
    }
    if (path_.empty()) dive_start_ = ticks();
    const Trail<T>& trail = network_.trail();
    while (assumed_ < assumptions_.size() && trail.is_true(assumptions_[assumed_])) ++assumed_;
    if (assumed_ < assumptions_.size() && trail.is_false(assumptions_[assumed_])) {
      report_.outcome = kRefuted;
      if (task_.core) find_core();
      if (task_.core) note_core();
    } else if (!has_branch() && !task_.decides_once && task_.conflicts <= 0 && !is_assuming()) {
      report_.outcome = kOutOfConflicts;
    } else if (Decision next; !choose(next)) {
      record_solution();
    } else {
      if (!shared_.may_visit_node()) return false;
      ensure(trail.is_open({next.view, T(next.bound)}), "a decision splits nothing");
      ++report_.nodes;
      task_.decides_once = false;
      note_split(next);
      if (!path_.empty() && assumptions_.empty() && network_.is_deep(levels_[0].mark))
        merge_levels();
      path_.push_back(next);
      levels_.push_back({network_.mark(), assumed_});
      report_.peak_depth = greater<i32>(report_.peak_depth, path_.size());
      network_.assume(next.view, next.bound, Cause::kDecision);
    }
    return true;
  }

  void note_split(const Decision& next) {
    const bool follows_assumption = levels_.empty() || levels_.back().assumed < assumptions_.size();
    if (!follows_assumption || assumed_ < assumptions_.size() || next.view / 2 == objective_ >> 1)
      return;
    report_.split_view = next.view;
    report_.split_bound = next.bound;
  }

  // From now on, a backjump to one of these levels leads to the root.
  void merge_levels() {
    learning_.history().truncate(levels_[0].mark.events);
    network_.merge(levels_[0].mark);
    compaction_.backtrack(0);
    levels_.assign(merged_ = path_.size(), Level(levels_[0]));
  }

  // Where a clause whose second literal is false from this event on is asserted.
  i32 level_of(i32 position) {
    if (position < 0) return 0;
    if (!merged_) return learning_.history().level(position);
    const auto is_before = [&](const Level& level) { return i64(level.mark.events) <= position; };
    const size_t level =
        std::partition_point(levels_.begin(), levels_.end(), is_before) - levels_.begin();
    return level < path_.size() ? level : 0;
  }

  bool import_inequalities() {
    const auto add = [&](const Inequality& inequality) { learning_.add(inequality); };
    return shared_.inequalities().collect(inequalities_read_, add);
  }

  void add_inequalities() {
    for (; task_.inequality_count > 0; --task_.inequality_count) {
      ticks_left_ -= task_.inequalities->size / 2;
      learning_.add(*task_.inequalities++);
    }
  }

  // Marks the assumption that is false, and those that make it so.
  void find_core() {
    task_.core[assumed_] = true;
    const auto mark = [&](i32 level) { task_.core[levels_[level - 1].assumed] = true; };
    if (compaction_.has_causes(path_.size())) return learning_.trace(!assumptions_[assumed_], mark);
    std::fill_n(task_.core, assumed_, true);
  }

  Literal<T> next_branch() const { return literal_of_task(task_.literal_count - branches_left_); }

  // A resumed task makes its assumptions, or refutes them, whatever its budget.
  bool is_assuming() const { return task_.resumes && assumed_ < assumptions_.size(); }

  // Whether a literal of a resumed task is still open.
  bool has_branch() {
    const Trail<T>& trail = network_.trail();
    while (branches_left_ > 0 && !trail.is_open(next_branch())) --branches_left_;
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
    if (i64 target; task_.large_steps && path_.empty() && objective_ >= 0 &&
                    step_.aim(trail.low(objective_), trail.high(objective_), target)) {
      return decide({objective_, T(target)});
    }
    for (; placed_ < task_.order_size; ++placed_) {
      const i32 view = 2 * task_.order[placed_];
      if (trail.low(view) < trail.high(view)) return decide({view ^ 1, T(-trail.low(view))});
    }
    if (!task_.by_weight || !choose_by_weight(first_unfixed, next)) {
      if (Literal<T> bound; task_.by_activity && activity_.next(trail, path_.size(), bound))
        return decide(is_shunned(bound) ? !bound : bound);
      if (!brancher_.next(path_, next, ticks_left_)) return false;
    }
    if (!task_.guide || (next.view | 1) == (objective_ | 1)) return true;
    // Towards the guide's value, or the nearest one that is left.
    first_unfixed = next.first_unfixed;
    const i32 view = next.view ^ (value_of(next.view, task_.guide) <= trail.low(next.view));
    return decide({view, T(lesser<i64>(value_of(view, task_.guide), trail.high(view)))});
  }

  bool choose_by_weight(i32 first_unfixed, Decision& next) {
    if (!path_.empty() && pin(path_.back(), network_.store(), next)) return true;
    const i32 slot = weights_->heaviest(brancher_, network_.store(), ticks_left_);
    if (slot >= 0) next = brancher_.split_slot(slot, first_unfixed, ticks_left_);
    return slot >= 0;
  }

  bool is_shunned(Literal<T> literal) const {
    if (task_.guide) return value_of(literal.view, task_.guide) < literal.bound;
    return task_.to_target && target_.denies(literal);
  }

  void record_solution() {
    ensure(network_.is_fixpoint(), "a solution is no fixpoint");
    const T* store = network_.store();
    for (i32 v = 0; v < problem_.observed; ++v) solution_[v] = store[2 * v];
    const bool may_wait = task_.large_steps && cutoff_ > -kInfinity<i64>;
    if (!report_.solutions) due_ = ticks() + (may_wait ? kSolutionPatience : 0);
    report_.solutions = 1;
    if (objective_ >= 0) shared_.improve(store[objective_]);
    if (objective_ < 0 || !task_.improves) {
      report_.outcome = kSolved;
      return;
    }
    const i64 value = store[objective_];
    step_.note_solution(value);
    if (task_.guide) task_.guide = solution_;
    task_.conflicts -= kConflictsPerSolution + (ticks() - dive_start_) / kTicksPerConflict;
    if (task_.resumes) task_.conflicts = 0;
    task_.decides_once = false;
    ticks_left_ -= problem_.observed / 16;
    backjump(0);
    demand(value + 1);
  }

  void learn() {
    ++report_.failures;
    task_.conflicts -= 1 + surcharge();
    branches_left_ = 0;
    task_.decides_once = false;
    brancher_.note_failure(path_);
    if (path_.empty()) return refute();
    if (!compaction_.has_causes(path_.size())) return blame_decisions();
    if (task_.to_target)
      ticks_left_ -= target_.note_conflict(network_.trail(), levels_.back().mark.events);
    activity_.decay();
    if (weights_) weights_->decay();
    const auto bump = [&](Literal<T> bound) {
      activity_.bump(bound);
      if (weights_) weights_->bump(bound.view / 2);
    };
    const LearnedClause<T>& learned = learning_.analyze(bump);
    if (!task_.by_activity) ordered_.add(learned.glue, path_.size(), learned.reads);
    learning_.each_antecedent(bump);
    ticks_left_ -= learning_.cost(learned);
    if (learned.clause.empty()) {
      backjump(0);
      return refute();
    }
    backjump(level_of(learned.unit_at));
    learning_.store(learned.clause, learned.glue);
    share(learned.clause, learned.glue);
    restarts_.note_clause(learned.glue);
    report_.glue += learned.glue;
    if (task_.by_activity && !task_.resumes && restarts_.take()) restart();
    if (step_.note_conflict()) backjump(0);
  }

  // A conflict that took far more than the usual ticks counts as several, so that one task
  // cannot starve the others. A model's own restarts count exactly.
  i64 surcharge() {
    const u64 since = ticks() - std::exchange(last_conflict_, ticks());
    const bool is_free = task_.by_activity || task_.large_steps;
    return is_free ? since / (kTicksPerConflict + problem_.variable_count / 4) : 0;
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
    ensure(size_t(level) < path_.size(), "a backjump leads forward");
    if (size_t(level) < merged_) level = merged_ = 0;
    const Level target = levels_[level];
    const Trail<T>& trail = network_.trail();
    for (size_t i = target.mark.events; i < trail.size() && !task_.guide; ++i)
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
  std::optional<Weights<T>> weights_;  // Kept from the first task that asks for them.
  ClauseSample ordered_;               // Those learned while following the strategy.
  GlueRestarts restarts_;
  size_t assumed_ = 0;  // This many assumptions are known to hold.
  i32 branches_left_ = 0;
  i32 placed_ = 0;  // This many of the task's order are known to be fixed.
  std::vector<Decision> path_;
  std::vector<Level> levels_;
  size_t merged_ = 0;  // So many of the levels have the root's mark.
  Compaction compaction_;
  i64* solution_ = nullptr;
  u64 due_ = 0, dive_start_ = 0, last_conflict_ = 0;
};

}  // namespace turbo
