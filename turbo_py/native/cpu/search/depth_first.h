// One thread's depth-first branch and bound: the paper's `minimize`, in resumable slices.
//
// It may learn as it goes. A closed decision records that its other branch is done, so a backjump
// never passes one. Enumeration and the sharing of work thus stay exact, with no blocking clause.
#pragma once

#include "../learning/learning.h"
#include "brancher.h"
#include "compaction.h"
#include "pace.h"
#include "worker.h"

namespace turbo {

template <class T>
class DepthFirst final : public Worker {
 public:
  DepthFirst(const Problem& problem, SharedState& shared, bool learns)
      : problem_(problem),
        learns_(learns),
        strategy_(problem.strategy),
        shared_(shared),
        network_(problem),
        brancher_(problem, network_) {}

  // The search goes on from where it was.
  void begin(const SearchTask& task) override {
    leaves_left_ = task.conflicts;
    waits_ = task.waits;
    report_.outcome = kRunning;
  }

  void run(Clock::duration slice, i64* solutions, i32 capacity) override {
    deadline_ = Clock::now() + slice;
    solutions_ = solutions;
    report_.solutions = 0;
    while (report_.solutions < capacity && report_.outcome == kRunning && advance()) {
    }
    report_.explored = explored();
    close_slice(shared_);
  }

  const void* store() const override { return network_.store(); }

 private:
  enum class State { kRoot, kIdle, kNewNode, kPropagating };

  // Returns false when the slice must end.
  bool advance() {
    if (ticks_left_ <= 0) {
      // A step can be long, and a solution must not wait for many of those.
      grant(report_.solutions ? kTicksPerClockReading / 64 : kTicksPerClockReading);
      compact();
      if (Clock::now() > deadline_) return false;
    }
    if (state_ == State::kIdle) return claim_subproblem();
    if (state_ == State::kNewNode && !enter_node()) return false;

    const i64 ticks_before = ticks_left_;
    const Fixpoint result = network_.propagate(ticks_left_);
    report_.propagations += ticks_before - ticks_left_;
    if (result == Fixpoint::kOutOfTicks) return true;

    if (state_ == State::kRoot) {
      root_failed_ = result == Fixpoint::kFailed;
      root_ = network_.mark();
      state_ = State::kIdle;
    } else if (result == Fixpoint::kFailed) {
      fail();
    } else if (!import_inequalities()) {
      expand();
    }
    return true;
  }

  bool claim_subproblem() {
    if (!shared_.take(path_, deadline_)) {
      if (!waits_) report_.outcome = kOutOfConflicts;
      return false;
    }
    merged_ = 0;
    if (!root_failed_) undo(root_, 0);
    marks_.assign(path_.size(), root_);
    domains_.assign(path_.size(), {-kInfinity<i64>, kInfinity<i64>});
    for (const Decision& step : path_) network_.assume(step.view, step.bound, Cause::kDecision);
    state_ = State::kNewNode;
    return true;
  }

  bool enter_node() {
    if (!shared_.may_visit_node()) return false;
    ++report_.nodes;
    --ticks_left_;
    if (shared_.wants_work()) share_work();
    if (strategy_.objective >= 0)
      network_.assume(strategy_.objective, cutoff_ = shared_.cutoff(), Cause::kGiven);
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
      // What is fixed here may rest on clauses that the taker has not learned.
      for (Decision& step : subproblem) step.open = false, step.first_unfixed = 0;
      return shared_.give(std::move(subproblem));
    }
  }

  bool import_inequalities() {
    return shared_.inequalities().collect(inequalities_read_, [&](const Inequality& inequality) {
      if (learns_) start_learning();
      learns_ ? learning_->add(inequality) : network_.add(inequality);
    });
  }

  void expand() {
    if (path_.empty()) settle_root();
    Decision next;
    if (!brancher_.next(path_, next, ticks_left_)) return record_solution();
    ensure(network_.trail().is_open({next.view, T(next.bound)}), "a decision splits nothing");
    ensure(marks_.size() == path_.size(), "a decision lacks its mark");
    if (network_.is_deep(root_) && !path_.empty()) merge_levels();
    path_.push_back(next);
    marks_.push_back(network_.mark());
    if (domains_.size() < path_.size()) domains_.resize(2 * path_.size());
    const Interval<T> values = domain(network_.store(), next.view / 2);
    domains_[path_.size() - 1] = {values.low, values.high};
    report_.peak_depth = greater<i32>(report_.peak_depth, path_.size());
    network_.assume(next.view, next.bound, Cause::kDecision);
    state_ = State::kNewNode;
  }

  // From now on, the way back to one of these levels leads through the root.
  void merge_levels() {
    if (learning_) learning_->history().truncate(root_.events);
    network_.merge(root_);
    compaction_.backtrack(0);
    marks_.assign(merged_ = path_.size(), root_);
    has_merged_ = true;
  }

  // With no decision made, this worker has the whole problem.
  void settle_root() {
    root_ = network_.mark();
    note_dual_bound(network_.trail(), strategy_.objective, cutoff_);
    shared_.exports().note_root(network_.store());
  }

  void record_solution() {
    ensure(network_.is_fixpoint(), "a solution is no fixpoint");
    const T* store = network_.store();
    for (i32 v = 0; kMayBeInfinite<T> && v < problem_.variable_count; ++v) {
      if (is_finite(store[2 * v])) continue;
      report_.cut = true;
      return fail();
    }
    if (strategy_.objective < 0 || shared_.improve(store[strategy_.objective])) {
      i64* row = solutions_ + i64(report_.solutions++) * problem_.observed;
      for (i32 v = 0; v < problem_.observed; ++v) row[v] = store[2 * v];
    }
    count_leaf();
    // After a merge, a decision on an output variable may lie below one that only completes.
    for (size_t level = 0; has_merged_ && level < path_.size(); ++level) {
      if (path_[level].slot >= strategy_.witness_begin) path_[level].open = false;
    }
    backtrack(strategy_.witness_begin);
  }

  // A solution comes off the budget too: a search can improve by ones and never fail.
  void count_leaf() {
    if (--leaves_left_ == 0) report_.outcome = kOutOfConflicts;
  }

  void fail() {
    ++report_.failures;
    count_leaf();
    brancher_.note_failure(path_);
    network_.globals().reserve().note_failure();
    const bool explicable = !path_.empty() && compaction_.has_causes(path_.size()) &&
                            network_.trail().refused().cause.kind != Cause::kDecision;
    if (learns_ && explicable && pace_.learns()) {
      learn();
    } else {
      pace_.note_failure();
      backtrack(strategy_.slot_count);
    }
    network_.heed_learned(pace_.learns());
  }

  void start_learning() {
    if (!learning_) learning_ = std::make_unique<Learning<T>>(problem_, network_);
  }

  void learn() {
    start_learning();
    learning_->history().settle(root_.events);
    if (cutoff_ > -kInfinity<i64>) learning_->trust({{strategy_.objective, T(cutoff_)}});
    const LearnedClause<T>& learned = learning_->analyze([](Literal<T>) {});
    ticks_left_ -= learning_->cost(learned);
    shared_.exports().note_clause(learned.clause);

    const size_t refuted = depth_of(learned.false_at), lowest = depth_of(learned.unit_at);
    size_t depth = path_.size();
    while (depth > lowest && (depth > refuted || path_[depth - 1].open)) --depth;
    pace_.note_clause(learned.glue, path_.size(), learned.reads);
    if (depth >= refuted) {
      path_.resize(refuted);
      return backtrack(strategy_.slot_count, &learned);
    }
    undo(marks_[depth], depth);
    path_.resize(depth);
    marks_.resize(depth);
    learning_->store(learned.clause, learned.glue);
    state_ = State::kNewNode;
  }

  // The number of decisions made before an event.
  size_t depth_of(i64 position) const {
    const auto is_before = [&](const Mark& mark) { return i64(mark.events) <= position; };
    return std::partition_point(marks_.begin(), marks_.end(), is_before) - marks_.begin();
  }

  void backtrack(i32 skip_from, const LearnedClause<T>* learned = nullptr) {
    const i32 depth = next_branch(path_.data(), path_.size(), skip_from);
    if (depth > 0) {
      undo(marks_[depth - 1], depth - 1);
      if (learned) learning_->store(learned->clause, learned->glue);
      network_.assume(path_[depth - 1].view, path_[depth - 1].bound, Cause::kDecision);
      state_ = State::kNewNode;
    } else {
      shared_.finish_subproblem();
      state_ = State::kIdle;
    }
    path_.resize(shorten(path_.data(), depth));
    marks_.resize(path_.size());
    merged_ = lesser(merged_, path_.size());
  }

  // Goes back to a state in which `depth` decisions had been made.
  void undo(Mark mark, size_t depth) {
    if (learning_) learning_->history().truncate(mark.events);
    network_.undo(mark);
    compaction_.backtrack(depth);
    if (depth >= merged_) return;
    compaction_.backtrack(0);
    merged_ = depth;
    // What was fixed may have rested on clauses that are gone.
    for (Decision& step : path_) step.first_unfixed = 0;
    for (size_t level = 0; level < depth; ++level) {
      network_.assume(path_[level].view, path_[level].bound, Cause::kDecision);
    }
  }

  void compact() {
    const Mark newest = marks_.empty() ? root_ : marks_.back();
    if (!network_.is_long(newest)) return;
    compaction_.run(network_, learning_ ? &learning_->history() : nullptr, newest, path_.size());
  }

  // Takes each value of a variable to have an equal share of the tree below its node.
  double explored() const {
    double seen = 0, share = 1;
    for (size_t level = 0; level < path_.size(); ++level) {
      const Decision& step = path_[level];
      const Interval<i64> values = step.view & 1 ? -domains_[level] : domains_[level];
      const double kept =
          (double(values.high) - step.bound + 1) / (double(values.high) - values.low + 1);
      if (!step.open) seen += share * (1 - kept);
      share *= kept;
    }
    return seen;
  }

  const Problem& problem_;
  const bool learns_;
  const Strategy& strategy_;
  SharedState& shared_;
  Propagation<T> network_;
  Brancher<T> brancher_;
  std::unique_ptr<Learning<T>> learning_;  // Made when first needed.
  Pace pace_{problem_.checking != 0};

  Subproblem path_;
  std::vector<Mark> marks_;             // The state before each decision of the path.
  std::vector<Interval<i64>> domains_;  // The values that each decision splits.
  size_t merged_ = 0;                   // So many of the marks are the root's.
  Compaction compaction_;
  i64 cutoff_ = -kInfinity<i64>;
  Mark root_{};
  bool root_failed_ = false, has_merged_ = false, waits_ = true;
  State state_ = State::kRoot;

  i64 leaves_left_ = 0;  // Of the current task, if there is one.
  Clock::time_point deadline_;
  i64* solutions_ = nullptr;
};

}  // namespace turbo
