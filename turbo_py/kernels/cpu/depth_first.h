// One thread's depth-first branch and bound: the paper's `minimize`, in resumable slices.
#pragma once

#include "brancher.h"
#include "propagation.h"
#include "worker.h"

namespace turbo {

template <class T>
class DepthFirst final : public Worker {
 public:
  DepthFirst(const Problem& problem, Team& team)
      : problem_(problem),
        strategy_(problem.strategy),
        team_(team),
        network_(problem),
        brancher_(strategy_, network_.store()) {}

  // Only the budget counts: the search goes on from where it was.
  void begin(const Attempt& attempt) override {
    last_failure_ = report_.failures + attempt.conflicts;
    report_.outcome = kRunning;
  }

  void run(Clock::duration slice, i64* solutions, i32 capacity) override {
    deadline_ = Clock::now() + slice;
    solutions_ = solutions;
    report_.solutions = 0;
    while (report_.solutions < capacity && report_.outcome == kRunning && advance()) {
    }
    report_.exhausted = team_.exhausted();
    report_.out_of_nodes = team_.out_of_nodes();
  }

 private:
  enum class State { kRoot, kIdle, kNewNode, kPropagating };

  // Returns false when the slice must end.
  bool advance() {
    if (steps_ <= 0) {
      // A step can be long, and a solution must not wait for many of those.
      steps_ = report_.solutions ? kStepsPerClockReading / 64 : kStepsPerClockReading;
      const Mark newest = marks_.empty() ? root_ : marks_.back();
      if (network_.is_long(newest)) network_.compact(newest);
      if (Clock::now() > deadline_) return false;
    }
    if (state_ == State::kIdle) return claim_subproblem();
    if (state_ == State::kNewNode && !enter_node()) return false;

    const i64 steps_before = steps_;
    const Fixpoint result = network_.propagate(steps_);
    report_.propagations += steps_before - steps_;
    if (result == Fixpoint::kOutOfSteps) return true;

    if (state_ == State::kRoot) {
      root_failed_ = result == Fixpoint::kFailed;
      root_ = network_.mark();
      state_ = State::kIdle;
    } else if (result == Fixpoint::kFailed) {
      fail();
    } else {
      expand();
    }
    return true;
  }

  bool claim_subproblem() {
    if (!team_.take(path_, deadline_)) return false;
    if (!root_failed_) network_.undo(root_);
    marks_.assign(path_.size(), root_);
    for (const Decision& step : path_) network_.assume(step.view, step.bound, Cause::kDecision);
    state_ = State::kNewNode;
    return true;
  }

  bool enter_node() {
    if (!team_.may_visit_node()) return false;
    ++report_.nodes;
    --steps_;
    if (team_.wants_work()) share_work();
    if (strategy_.objective >= 0)
      network_.assume(strategy_.objective, team_.goal(), Cause::kObjective);
    state_ = State::kPropagating;
    return true;
  }

  // Gives away the open branch nearest the root: the largest, as a rule.
  void share_work() {
    for (size_t level = 0; level < path_.size(); ++level) {
      if (!path_[level].open || path_[level].slot >= strategy_.witness_begin) continue;
      path_[level].open = false;
      Subproblem subproblem(path_.begin(), path_.begin() + level + 1);
      subproblem.back() = subproblem.back().opposite();
      for (Decision& step : subproblem) step.open = false;
      return team_.give(std::move(subproblem));
    }
  }

  void expand() {
    Decision next;
    if (!brancher_.next(path_, next, steps_)) return record_solution();
    path_.push_back(next);
    marks_.push_back(network_.mark());
    report_.peak_depth = greater<i32>(report_.peak_depth, path_.size());
    network_.assume(next.view, next.bound, Cause::kDecision);
    state_ = State::kNewNode;
  }

  void record_solution() {
    const T* store = network_.store();
    for (i32 v = 0; kMayBeInfinite<T> && v < problem_.variable_count; ++v) {
      if (is_finite(store[2 * v])) continue;
      report_.cut = true;
      return fail();
    }
    if (strategy_.objective < 0 ||
        team_.improve(store, 2 * problem_.variable_count, strategy_.objective)) {
      i64* row = solutions_ + i64(report_.solutions++) * problem_.observed;
      for (i32 v = 0; v < problem_.observed; ++v) row[v] = store[2 * v];
    }
    backtrack(strategy_.witness_begin);
  }

  void fail() {
    if (++report_.failures == last_failure_) report_.outcome = kOutOfConflicts;
    brancher_.note_failure(path_);
    backtrack(strategy_.slot_count);
  }

  void backtrack(i32 skip_from) {
    const i32 depth = next_branch(path_.data(), path_.size(), skip_from);
    if (depth > 0) {
      network_.undo(marks_[depth - 1]);
      network_.assume(path_[depth - 1].view, path_[depth - 1].bound, Cause::kDecision);
      state_ = State::kNewNode;
    } else {
      team_.finish_subproblem();
      state_ = State::kIdle;
    }
    path_.resize(shorten(path_.data(), depth));
    marks_.resize(path_.size());
  }

  const Problem& problem_;
  const Strategy& strategy_;
  Team& team_;
  Propagation<T> network_;
  Brancher<T> brancher_;

  Subproblem path_;
  std::vector<Mark> marks_;  // The state before each decision of the path.
  Mark root_{};
  bool root_failed_ = false;
  State state_ = State::kRoot;

  u64 last_failure_ = 0;  // Of the current attempt, if there is one.
  i64 steps_ = 0;         // Work left until the clock is read.
  Clock::time_point deadline_;
  i64* solutions_ = nullptr;
};

}  // namespace turbo
