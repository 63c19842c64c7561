// A restart search that the relaxation steers from node to node. At each fixpoint it takes the
// relaxation's dual inequality as one more inequality, and a branch: the relaxation's, or the
// strategy's. A task without a tree is the restart search's alone.
//
// It stops at a node that needs more rows, or whose point is integral, and leaves that to Python.
#pragma once

#include <optional>

#include "../search/restart_search.h"
#include "pseudo_costs.h"

namespace turbo {

template <class T>
class BranchAndBound final : public Worker {
 public:
  BranchAndBound(const Problem& problem, SharedState& shared)
      : search_(problem, shared), node_(problem.checking) {}

  // With a tree, the restart search must stand at a fixpoint, and Python has seen that node.
  void begin(const SearchTask& task) override {
    tree_ = task.tree;
    is_first_ = true, is_moving_ = !tree_;
    branch_.reset();
    if (!tree_) search_.begin(task);
  }

  void run(Clock::duration slice, i64* solution, i32 capacity) override {
    const Clock::time_point deadline = Clock::now() + slice;
    report_.solutions = 0;
    do {
      if (!is_moving_ && !(is_moving_ = leave_node())) {
        report_.outcome = kOutOfConflicts;
        break;
      }
      search_.run(deadline - Clock::now(), solution, capacity);
      report_ = search_.report();
      if (!tree_ || report_.outcome != kOutOfConflicts) break;
      is_moving_ = false;
      if (arrive()) report_.outcome = kRunning;
    } while (report_.outcome == kRunning && !report_.solutions && Clock::now() < deadline);
    report_.ticks = search_.report().ticks + own_ticks_;
  }

  const void* store() const override { return search_.store(); }

 private:
  // A dive rounds up the value that is nearest to that, give or take so much.
  static constexpr double kDivingNoise = 0.2;
  // A conflict right after a branch is owed this much to reduced costs.
  static constexpr double kSharedCredit = 0.25;
  // The simplex stops once it is below the cutoff by this share of the last node's gap. A dual
  // inequality with some excess has a shorter explanation.
  static constexpr double kCutoffMargin = 0.1;

  // Solves the relaxation, and sets the restart search going. False if the node is left to Python.
  bool leave_node() {
    const double gap = greater(node_.value() - tree_->cutoff, 0.0);
    const double cutoff = tree_->cutoff - kCutoffMargin * (gap + 1);
    node_.solve(*tree_->program, static_cast<const T*>(store()), cutoff);
    if (branch_) note_loss(*branch_);
    branch_.reset();
    const bool is_open = node_.is_open(tree_->cutoff);
    const bool can_branch = tree_->in_order || !node_.fractional().empty();
    const bool is_unsettled = node_.verdict() >= DualSimplex::kUnfinished ||
                              (is_open && (!can_branch || node_.violates_pool()));
    const bool is_over = tree_->nodes <= 0 || tree_->ticks <= 0;
    const bool leaves = std::exchange(is_first_, false) || !(is_unsettled || is_over);
    if (leaves) {
      dual_ = node_.dual_inequality(tree_->cutoff);
      is_splitting_ = is_open && can_branch;
      if (is_splitting_ && !tree_->in_order) branch_ = choose();
      resume();
      --tree_->nodes;
    }
    const i64 ticks = node_.take_ticks();
    own_ticks_ += ticks, tree_->ticks -= ticks;
    return leaves;
  }

  void note_loss(const Branch& branch) {
    const DualSimplex::Verdict verdict = node_.verdict();
    if (verdict == DualSimplex::kInfeasible) PseudoCosts(*tree_).note(branch);
    if (verdict == DualSimplex::kOptimal)
      PseudoCosts(*tree_).note(branch, branch.objective - node_.value());
  }

  Branch choose() {
    if (!tree_->diving) return PseudoCosts(*tree_).choose(node_, search_.report().depth);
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

  // Without a split, the restart search goes on until a conflict, which the dual inequality should
  // cause at once.
  void resume() {
    SearchTask task{};
    task.resumes = task.improves = true;
    task.seed = tree_->seed;
    task.by_activity = !tree_->in_order;
    task.decides_once = is_splitting_ && tree_->in_order;
    task.inequalities = &dual_, task.inequality_count = 1;
    task.conflicts = !is_splitting_;
    if (branch_) {
      const Program& program = *tree_->program;
      const i64 above = i64(std::floor(branch_->value)) + 1 + program.shifts[branch_->column];
      view_ = program.views[branch_->column] ^ !branch_->up;
      bound_ = branch_->up ? above : 1 - above;
      task.views = &view_, task.bounds = &bound_, task.literal_count = 1;
    }
    before_ = search_.report();
    search_.begin(task);
  }

  // At the next fixpoint. Returns whether the search goes on.
  bool arrive() {
    const Report& now = search_.report();
    const i64 failures = now.failures - before_.failures;
    tree_->conflicts -= failures;
    tree_->ticks -= now.ticks - before_.ticks;
    if (failures) tree_->credit += is_splitting_ ? kSharedCredit : 1;
    if (failures && branch_) PseudoCosts(*tree_).note(*branch_);
    if (failures || now.depth <= before_.depth) branch_.reset();
    return tree_->conflicts >= 0 && now.cutoff == before_.cutoff;
  }

  RestartSearch<T> search_;
  Tree* tree_ = nullptr;
  Node node_;
  bool is_first_ = false, is_moving_ = false;
  u64 own_ticks_ = 0;

  // The move that the restart search is making, and its report before that.
  Inequality dual_{};
  bool is_splitting_ = false;
  std::optional<Branch> branch_;
  i64 view_ = 0, bound_ = 0;
  Report before_{};
};

}  // namespace turbo
