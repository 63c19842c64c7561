// Which column to branch on: reliability branching (Achterberg, Koch and Martin, 2005).
#pragma once

#include <tuple>

#include "node.h"

namespace turbo {

struct Branch {
  i32 column;
  bool up;
  double value, objective;  // The column's, and the objective view's, before it.

  static Branch of(const Node& node, i32 column, bool up) {
    return {column, up, node.at(column), node.value()};
  }

  double distance() const { return std::abs(std::floor(value) + up - value); }
};

// For each direction and column, what a unit of change has cost the objective on average.
class PseudoCosts {
 public:
  explicit PseudoCosts(Tree& tree) : tree_(tree) {}

  // Returns what the branch counts as having lost. A conflict has no limit to its loss.
  double note(const Branch& branch, double loss = INFINITY) {
    const double gap = std::clamp(branch.objective - tree_.cutoff, 0.0, std::abs(branch.objective));
    loss = std::clamp(loss, 0.0, kFailureLoss * (gap + 1));
    const i64 at = place(branch);
    const double rate = loss / greater(branch.distance(), kLeastDistance);
    tree_.averages[at] += (rate - tree_.averages[at]) / ++tree_.counts[at];
    return loss;
  }

  // The one whose two losses have the greatest product. It goes to the nearer side first.
  Branch choose(Node& node, i32 depth) {
    std::vector<Candidate> candidates;
    for (const i32 column : node.fractional()) candidates.push_back(estimate(node, column));
    if (candidates.size() > 1) try_doubtful(node, candidates, depth < kStrongDepth);
    const auto by_score = [](const Candidate& a, const Candidate& b) { return a.score < b.score; };
    const i32 best = std::max_element(candidates.begin(), candidates.end(), by_score)->column;
    return Branch::of(node, best, node.at(best) - std::floor(node.at(best)) >= 0.5);
  }

 private:
  // A column is tried until it has a record each way, and always above this depth.
  static constexpr i32 kStrongDepth = 4;
  // At one node, so many are tried, or twice as many near the root, for so many iterations.
  static constexpr size_t kStrongCandidates = 4;
  static constexpr i32 kStrongIterations = 25;
  // A branch that fails counts as losing so many times the gap.
  static constexpr double kFailureLoss = 1.5;
  // A smaller change would make a chance loss look like a steep cost.
  static constexpr double kLeastDistance = 0.2;
  static constexpr double kLeastLoss = 1e-6;

  struct Candidate {
    i32 column;
    bool reliable;
    double score;
  };

  i64 place(const Branch& branch) const { return branch.up * tree_.program->width + branch.column; }

  Candidate estimate(const Node& node, i32 column) const {
    Candidate candidate{column, true, 1};
    for (const bool up : {false, true}) {
      const Branch branch = Branch::of(node, column, up);
      candidate.reliable &= tree_.counts[place(branch)] > 0;
      candidate.score *= (tree_.averages[place(branch)] + kLeastLoss) * branch.distance();
    }
    return candidate;
  }

  void try_doubtful(Node& node, std::vector<Candidate>& candidates, bool near_root) {
    const size_t count = lesser(kStrongCandidates * (1 + near_root), candidates.size());
    std::partial_sort(candidates.begin(), candidates.begin() + count, candidates.end(),
                      [](const Candidate& a, const Candidate& b) {
                        return std::tuple(a.reliable, b.score, a.column) <
                               std::tuple(b.reliable, a.score, b.column);
                      });
    for (Candidate& each : Span<Candidate>{candidates.data(), candidates.data() + count}) {
      if (each.reliable && !near_root) break;
      each.score = 1;
      for (const bool up : {false, true}) {
        const double loss = node.loss(each.column, up, kStrongIterations);
        each.score *= note(Branch::of(node, each.column, up), loss) + kLeastLoss;
      }
    }
  }

  Tree& tree_;
};

}  // namespace turbo
