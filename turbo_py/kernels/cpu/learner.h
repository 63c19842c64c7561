// Lazy clause generation, one attempt at a time. An attempt is a search from the root, under
// assumptions, within a budget of conflicts. What it learns holds for all later attempts.
#pragma once

#include <memory>

#include "activity.h"
#include "analyze.h"
#include "audit.h"
#include "brancher.h"
#include "worker.h"

namespace turbo {

template <class T>
class Learner final : public Worker {
 public:
  Learner(const Problem& problem, Team& team)
      : problem_(problem),
        team_(team),
        network_(problem),
        history_(network_.trail(), 2 * problem.variable_count),
        audit_(problem.checking ? std::make_unique<Audit<T>>(problem) : nullptr),
        analyzer_(problem, network_, history_, audit_.get()),
        activity_(problem.variable_count),
        brancher_(problem.strategy, network_.store()) {}

  void begin(const Attempt& attempt) override {
    backjump(0);
    attempt_ = attempt;
    assumptions_.clear();
    for (i32 i = 0; i < attempt.assumption_count; ++i) {
      assumptions_.push_back({i32(attempt.views[i]), T(attempt.bounds[i])});
    }
    assumed_ = 0;
    team_.copy_best(best_, best_goal_);
    const i32 objective = problem_.strategy.objective;
    if (objective >= 0) network_.assume(objective, best_goal_, Cause::kObjective);
    if (objective >= 0 && audit_) audit_->accept(objective, best_goal_);
    report_.outcome = kRunning;
  }

  void run(Clock::duration slice, i64* solutions, i32) override {
    const Clock::time_point deadline = Clock::now() + slice;
    report_.solutions = 0;
    while (report_.outcome == kRunning) {
      if (steps_ <= 0) {
        steps_ = kStepsPerClockReading;
        compact();
        if (Clock::now() > deadline) break;
      }
      const i64 steps_before = steps_;
      const Fixpoint result = network_.propagate(steps_);
      report_.propagations += steps_before - steps_;
      if (result == Fixpoint::kFailed) learn();
      if (result == Fixpoint::kReached && !extend(solutions)) break;
    }
    report_.exhausted = team_.exhausted();
    report_.out_of_nodes = team_.out_of_nodes();
  }

 private:
  static constexpr size_t kFirstClauseLimit = 4000, kMaxClauseLimit = 60000, kClauseLimitStep = 300;
  static constexpr size_t kMaxLearnedLiterals = 20'000'000;
  static constexpr i32 kNever = 1 << 30;

  // What to restore when the decision of a level is taken back.
  struct Level {
    Mark mark;
    size_t assumed;
  };

  // Makes a decision, or ends the attempt. Returns false if the node limit forbids it.
  bool extend(i64* solutions) {
    if (path_.empty()) settle_root();
    if (attempt_.conflicts <= 0) return end(kOutOfConflicts);
    const Trail<T>& trail = network_.trail();
    while (assumed_ < assumptions_.size() && trail.is_true(assumptions_[assumed_])) ++assumed_;
    if (assumed_ < assumptions_.size() && trail.is_false(assumptions_[assumed_]))
      return end(kRefuted);

    Decision next;
    if (!choose(next)) return record_solution(solutions);
    if (!team_.may_visit_node()) return false;
    ++report_.nodes;
    path_.push_back(next);
    levels_.push_back({network_.mark(), assumed_});
    report_.peak_depth = greater<i32>(report_.peak_depth, path_.size());
    network_.assume(next.view, next.bound, Cause::kDecision);
    return true;
  }

  bool choose(Decision& next) {
    const bool guided = attempt_.guided && !best_.empty();
    const auto decide = [&](Literal<T> literal, i32 first_unfixed) {
      next = {literal.bound, literal.view, -1, first_unfixed, false, false};
      return true;
    };
    const i32 first_unfixed = path_.empty() ? 0 : path_.back().first_unfixed;
    if (assumed_ < assumptions_.size()) return decide(assumptions_[assumed_], first_unfixed);
    if (Literal<T> literal;
        attempt_.by_activity && activity_.next(network_.trail(), path_.size(), literal)) {
      return decide(guided && best_[literal.view] < literal.bound ? !literal : literal,
                    first_unfixed);
    }
    if (!brancher_.next(path_, next, steps_)) return false;
    if (!guided || next.view / 2 == problem_.strategy.objective / 2) return true;
    // Towards the best solution's value, or the nearest one that is left.
    const Trail<T>& trail = network_.trail();
    const i32 view = best_[next.view] > trail.low(next.view) ? next.view : next.view ^ 1;
    return decide({view, T(lesser<i64>(best_[view], trail.high(view)))}, next.first_unfixed);
  }

  bool record_solution(i64* solutions) {
    const T* store = network_.store();
    const i32 objective = problem_.strategy.objective;
    if (objective < 0 || team_.improve(store, 2 * problem_.variable_count, objective)) {
      for (i32 v = 0; v < problem_.observed; ++v) solutions[v] = store[2 * v];
      report_.solutions = 1;
    }
    return end(kSolved);
  }

  bool end(Outcome outcome) {
    report_.outcome = outcome;
    return true;
  }

  void learn() {
    ++report_.failures;
    --attempt_.conflicts;
    steps_ -= 64;
    brancher_.note_failure(path_);
    if (path_.empty()) return refute_everything();
    const Lesson<T>& lesson = compacted_level_ <= i32(path_.size()) ? blame_decisions() : analyze();
    if (lesson.clause.empty()) return refute_everything();
    if (audit_) audit_->check(lesson.clause);
    backjump(lesson.level);
    network_.learn(lesson.clause, lesson.glue);
    ++learned_;
    learned_literals_ += lesson.clause.size();
  }

  const Lesson<T>& analyze() {
    history_.update();
    activity_.decay();
    const auto note_use = [&](Cause cause) {
      if (cause.kind == Cause::kLongClause) network_.watched().note_use(cause.index);
    };
    note_use(network_.trail().refused().cause);
    return analyzer_.analyze([&](Literal<T> literal, Cause cause) {
      activity_.bump(literal);
      note_use(cause);
    });
  }

  // A compacted trail has lost its causes. That the decisions cannot all hold is still true.
  const Lesson<T>& blame_decisions() {
    blame_ = {{}, i32(path_.size()) - 1, i32(path_.size())};
    for (auto step = path_.rbegin(); step != path_.rend(); ++step) {
      blame_.clause.push_back(!Literal<T>{step->view, T(step->bound)});
    }
    return blame_;
  }

  void refute_everything() {
    if (audit_) audit_->check({});
    team_.finish_all();
    end(kRefuted);
  }

  void compact() {
    const Mark newest = levels_.empty() ? Mark{} : levels_.back().mark;
    if (!network_.is_long(newest)) return;
    history_.truncate(newest.events);
    network_.compact(newest);
    if (!path_.empty()) compacted_level_ = lesser<i32>(compacted_level_, path_.size());
  }

  void backjump(i32 level) {
    if (size_t(level) == path_.size()) return;
    const Level target = levels_[level];
    const Trail<T>& trail = network_.trail();
    for (size_t i = target.mark.events; i < trail.size(); ++i) activity_.remember(trail[i]);
    activity_.backjump(level);
    history_.truncate(target.mark.events);
    network_.undo(target.mark);
    assumed_ = target.assumed;
    path_.resize(level);
    levels_.resize(level);
    if (level < compacted_level_) compacted_level_ = kNever;
  }

  // What holds at the root needs no cause, so no clause is in use and any can go.
  void settle_root() {
    history_.commit();
    network_.commit();
    if (learned_ < clause_limit_ && learned_literals_ < kMaxLearnedLiterals) return;
    network_.watched().reduce(learned_ /= 2, network_.trail());
    learned_literals_ = network_.watched().learned_literals();
    clause_limit_ = lesser(clause_limit_ + kClauseLimitStep, kMaxClauseLimit);
  }

  const Problem& problem_;
  Team& team_;
  Propagation<T> network_;
  History<T> history_;
  std::unique_ptr<Audit<T>> audit_;
  Analyzer<T> analyzer_;
  Activity<T> activity_;
  Brancher<T> brancher_;

  Attempt attempt_{};
  std::vector<Literal<T>> assumptions_;
  size_t assumed_ = 0;     // This many of them are known to hold.
  std::vector<i64> best_;  // The store of the team's best solution.
  i64 best_goal_ = -kInfinity<i64>;

  std::vector<Decision> path_;
  std::vector<Level> levels_;
  i32 compacted_level_ = kNever;
  Lesson<T> blame_;
  size_t learned_ = 0, learned_literals_ = 0, clause_limit_ = kFirstClauseLimit;
  i64 steps_ = 0;  // Work left until the clock is read.
};

}  // namespace turbo
