// What lp/mixed.py calls: cuts from rows of the tableau, and from paths of tight rows.
#include <new>

#include "../branching.h"
#include "../lists.h"
#include "../portable.h"
#include "rounding.h"

namespace turbo {

struct CutSearch {
  Relaxed relaxed;
  const double* tableau;  // Rows of multipliers, one for each of the program's rows.
  i64 tableau_count;
  u64 seed;
  i64 work;  // The most that it may do; afterwards, what it did.
  // The cuts, end to end, as far as there is room.
  i64 *sizes, *columns;
  double *coefficients, *limits;
  i64 most_cuts, most_terms, cut_count, term_count;
};

class Separation {
 public:
  explicit Separation(CutSearch& search)
      : search_(search), lp_(search.relaxed), rows_(lp_.rows), rounder_(lp_), path_(lp_.width) {
    uses_.build(lp_.width, [&](auto add) {
      for (i32 row = 0; row < rows_.count; ++row) {
        if (!is_link(row)) continue;
        for (i64 at = rows_.starts[row]; at < rows_.starts[row + 1]; ++at)
          add(rows_.columns[at], Weight{row, rows_.coefficients[at]});
      }
    });
  }

  void run() {
    for (i64 number = 0; number < search_.tableau_count && 2 * rounder_.work() < search_.work;
         ++number) {
      multipliers_.clear();
      for (i32 row = 0; row < rows_.count; ++row) {
        const double multiplier = search_.tableau[number * rows_.count + row];
        if (std::abs(multiplier) > kTinyMultiplier) multipliers_.push_back({row, multiplier});
      }
      keep(rounder_.separate(multipliers_));
    }
    for (i64 step = 0; step < rows_.count && rounder_.work() < search_.work; ++step) {
      const i32 row = (search_.seed + step) % rows_.count;
      if (is_link(row)) follow_path(row);
    }
    search_.work = rounder_.work();
  }

 private:
  static constexpr size_t kLongestPath = 7;
  // A column at its variable bound counts this share of how far it is from its plain ones. Paths
  // through those give the cuts around sets of nodes.
  static constexpr double kPlainShare = 0.01;
  static constexpr double kTinyMultiplier = 1e-10, kLeastEfficacy = 1e-4, kMostMultiplier = 1e4;

  bool is_link(i32 row) const {
    return rounder_.slack(row) < Rounder::kNear && !rounder_.is_variable_bound(row);
  }

  // Each further row cancels the real column that is furthest from its bounds.
  void follow_path(i32 first) {
    multipliers_.clear(), path_.clear();
    for (Weight next{first, 1}; next.index >= 0 && multipliers_.size() < kLongestPath;
         next = link()) {
      multipliers_.push_back(next);
      for (i64 at = rows_.starts[next.index]; at < rows_.starts[next.index + 1]; ++at)
        path_.add(rows_.columns[at], next.value * rows_.coefficients[at]);
      keep(rounder_.separate(multipliers_));
    }
  }

  // The next row and its multiplier, or -1. Short rows are likelier.
  Weight link() {
    Weight best{-1, 0};
    double deepest = Rounder::kNear;
    for (const i32 column : path_.used()) {
      const double at = lp_.point[column],
                   inside = lesser(at - lp_.lows[column], lp_.highs[column] - at);
      const double depth = greater(rounder_.depth(column), kPlainShare * inside);
      if (lp_.is_integer[column] || depth <= deepest || std::abs(path_[column]) < 1e-9) continue;
      u64 least = ~0ULL;
      for (const auto [row, coefficient] : uses_.find(column)) {
        const double multiplier = -path_[column] / coefficient, size = std::abs(multiplier);
        const auto is_row = [row = row](Weight each) { return each.index == row; };
        if (size > kMostMultiplier || size * kMostMultiplier < 1) continue;
        if (std::any_of(multipliers_.begin(), multipliers_.end(), is_row)) continue;
        const u64 length = rows_.starts[row + 1] - rows_.starts[row];
        const u64 rank = length * (64 + random_bits(search_.seed, row, column, 0) % 64);
        if (rank < least) least = rank, deepest = depth, best = {row, multiplier};
      }
    }
    return best;
  }

  void keep(const Rounder::Cut& cut) {
    CutSearch& out = search_;
    if (!(cut.efficacy > kLeastEfficacy)) return;
    if (out.cut_count == out.most_cuts || out.term_count + i64(cut.terms.size()) > out.most_terms)
      return;
    out.sizes[out.cut_count] = cut.terms.size();
    out.limits[out.cut_count++] = cut.limit;
    for (const auto [column, coefficient] : cut.terms) {
      out.columns[out.term_count] = column;
      out.coefficients[out.term_count++] = coefficient;
    }
  }

  CutSearch& search_;
  const Relaxed& lp_;
  const RealRows& rows_;
  Rounder rounder_;
  Lists<Weight> uses_;  // For each column, its tight rows and its coefficients there.
  std::vector<Weight> multipliers_;
  Accumulator path_;
};

TURBO_EXPORT bool turbo_find_real_cuts(CutSearch* search) try {
  Separation(*search).run();
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

}  // namespace turbo
