// A prover that the relaxation steers from node to node. At each fixpoint it takes the relaxation's
// proof as one more inequality, and a branch. An attempt without a tree is the prover's alone.
//
// It stops at a node that needs more rows, or whose point is integral, and leaves that to Python.
#pragma once

#include <optional>

#include "../search/prover.h"
#include "pseudo_costs.h"

namespace turbo {

template <class T>
class BranchAndBound final : public Worker {
 public:
  BranchAndBound(const Problem& problem, Team& team)
      : prover_(problem, team), node_(problem.checking) {}

  // With a tree, the prover must stand at a fixpoint, and Python has seen that node.
  void begin(const Attempt& attempt) override {
    tree_ = attempt.tree;
    is_first_ = true, is_moving_ = !tree_;
    branch_.reset();
    if (!tree_) prover_.begin(attempt);
  }

  void run(Clock::duration slice, i64* solution, i32 capacity) override {
    const Clock::time_point deadline = Clock::now() + slice;
    report_.solutions = 0;
    do {
      if (!is_moving_ && !(is_moving_ = leave_node())) {
        report_.outcome = kOutOfConflicts;
        break;
      }
      prover_.run(deadline - Clock::now(), solution, capacity);
      report_ = prover_.report();
      if (!tree_ || report_.outcome != kOutOfConflicts) break;
      is_moving_ = false;
      if (arrive()) report_.outcome = kRunning;
    } while (report_.outcome == kRunning && !report_.solutions && Clock::now() < deadline);
    report_.effort = prover_.report().effort + own_effort_;
  }

  const void* store() const override { return prover_.store(); }

 private:
  // A dive rounds up the value that is nearest to that, give or take so much.
  static constexpr double kDivingNoise = 0.2;
  // A conflict right after a branch is owed this much to reduced costs.
  static constexpr double kSharedCredit = 0.25;
  // The simplex stops once it is below the goal by this share of the last node's gap. A proof with
  // some excess has a shorter explanation.
  static constexpr double kCutoffMargin = 0.1;

  // Solves the relaxation, and sets the prover going. False if the node is left to Python.
  bool leave_node() {
    const double gap = greater(node_.value() - tree_->goal, 0.0);
    const double cutoff = tree_->goal - kCutoffMargin * (gap + 1);
    node_.solve(*tree_->program, static_cast<const T*>(store()), cutoff);
    if (branch_) note_loss(*branch_);
    branch_.reset();
    const bool is_open = node_.is_open(tree_->goal), can_branch = !node_.fractional().empty();
    const bool is_unsettled = node_.verdict() >= DualSimplex::kUnfinished ||
                              (is_open && (!can_branch || node_.violates_pool()));
    const bool is_over = tree_->nodes <= 0 || tree_->effort <= 0;
    const bool leaves = std::exchange(is_first_, false) || !(is_unsettled || is_over);
    if (leaves) {
      proof_ = node_.proof(tree_->goal);
      if (is_open && can_branch) branch_ = choose();
      resume();
      --tree_->nodes;
    }
    const i64 effort = node_.take_effort();
    own_effort_ += effort, tree_->effort -= effort;
    return leaves;
  }

  void note_loss(const Branch& branch) {
    const DualSimplex::Verdict verdict = node_.verdict();
    if (verdict == DualSimplex::kInfeasible) PseudoCosts(*tree_).note(branch);
    if (verdict == DualSimplex::kOptimal)
      PseudoCosts(*tree_).note(branch, branch.objective - node_.value());
  }

  Branch choose() {
    if (!tree_->diving) return PseudoCosts(*tree_).choose(node_, prover_.report().depth);
    i32 best = -1;
    double nearest = -1;
    for (const i32 column : node_.fractional()) {
      const double noise = random_bits(tree_->seed, column, tree_->nodes, 0) * 0x1p-64;
      const double nearness =
          node_.at(column) - std::floor(node_.at(column)) + kDivingNoise * noise;
      if (nearness > nearest) nearest = nearness, best = column;
    }
    return Branch::of(node_, best, true);
  }

  // Without a branch, the prover goes on until a conflict, which the proof should cause at once.
  void resume() {
    Attempt attempt{};
    attempt.by_activity = attempt.resumes = attempt.improves = true;
    attempt.inequalities = &proof_, attempt.inequality_count = 1;
    attempt.conflicts = !branch_;
    if (branch_) {
      const Program& program = *tree_->program;
      const i64 above = i64(std::floor(branch_->value)) + 1 + program.shifts[branch_->column];
      view_ = program.views[branch_->column] ^ !branch_->up;
      bound_ = branch_->up ? above : 1 - above;
      attempt.views = &view_, attempt.bounds = &bound_, attempt.literal_count = 1;
    }
    before_ = prover_.report();
    prover_.begin(attempt);
  }

  // At the next fixpoint. Returns whether the search goes on.
  bool arrive() {
    const Report& now = prover_.report();
    const i64 failures = now.failures - before_.failures;
    tree_->conflicts -= failures;
    tree_->effort -= now.effort - before_.effort;
    if (failures) tree_->credit += branch_ ? kSharedCredit : 1;
    if (failures && branch_) PseudoCosts(*tree_).note(*branch_);
    if (failures || now.depth <= before_.depth) branch_.reset();
    return tree_->conflicts >= 0 && now.goal == before_.goal;
  }

  Prover<T> prover_;
  Tree* tree_ = nullptr;
  Node node_;
  bool is_first_ = false, is_moving_ = false;
  u64 own_effort_ = 0;

  // The move that the prover is making, and its report before that.
  Inequality proof_{};
  std::optional<Branch> branch_;
  i64 view_ = 0, bound_ = 0;
  Report before_{};
};

}  // namespace turbo
