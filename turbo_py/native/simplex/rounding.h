// Mixed-integer rounding of a sum of rows with float coefficients (Marchand and Wolsey, 2001).
//
// Each row counts as an equation with a slack, which follows the columns. Both the sum and the cut
// get a margin for all that rounding can have done, so a cut is valid whatever the multipliers.
#pragma once

#include "safe_sum.h"

namespace turbo {

// A program and its optimum.
struct Relaxed {
  RealRows rows;
  const double *lows, *highs, *point;
  const bool* is_integer;
  i64 width;
};

struct Weight {
  i32 index;
  double value;
};

// A sparse vector that is added to.
class Accumulator {
 public:
  explicit Accumulator(size_t size) : values_(size), is_used_(size) {}

  double operator[](i32 index) const { return values_[index]; }
  const std::vector<i32>& used() const { return used_; }

  void add(i32 index, double amount) {
    if (!is_used_[index]) is_used_[index] = true, used_.push_back(index);
    values_[index] += amount;
  }

  void clear() {
    for (const i32 index : used_) values_[index] = 0, is_used_[index] = false;
    used_.clear();
  }

 private:
  std::vector<double> values_;
  std::vector<char> is_used_;
  std::vector<i32> used_;
};

class Rounder {
 public:
  // A value this near a bound, or a row this near its limit, is there.
  static constexpr double kNear = 1e-6;

  struct Cut {
    std::vector<Weight> terms;
    double limit, efficacy;
  };

  explicit Rounder(const Relaxed& lp)
      : lp_(lp),
        rows_(lp.rows),
        slacks_(rows_.count),
        magnitudes_(rows_.count),
        variable_bounds_(lp.width, {-1, 0}),
        depths_(lp.width),
        sum_(lp.width + rows_.count),
        cut_(lp.width) {
    for (i32 column = 0; column < lp.width; ++column)
      depths_[column] =
          lesser(lp.point[column] - lp.lows[column], lp.highs[column] - lp.point[column]);
    for (i32 row = 0; row < rows_.count; ++row) measure(row);
    for (i32 row = 0; row < rows_.count; ++row) note_variable_bound(row);
  }

  double slack(i32 row) const { return slacks_[row]; }
  // How far a column is from its nearest bound, which may be a variable one.
  double depth(i32 column) const { return depths_[column]; }
  bool is_variable_bound(i32 row) const { return real_term_of_bound(row) >= 0; }
  // The terms that it has handled.
  i64 work() const { return work_; }

  // The deeper of the cuts from the sum and from its negation; its efficacy is 0 if there is none.
  Cut separate(const std::vector<Weight>& multipliers) {
    Cut best{{}, 0, 0};
    for (const double sign : {1, -1}) {
      sum_.clear();
      limit_ = margin_ = 0;
      for (const auto [row, multiplier] : multipliers) add_row(row, sign * multiplier);
      use_variable_bounds();
      shift();
      if (const double divisor = best_divisor()) {
        Cut cut = rounded(divisor);
        if (cut.efficacy > best.efficacy) best = std::move(cut);
      }
    }
    return best;
  }

 private:
  // The margin, as a share of the magnitudes. It is hundreds of roundings.
  static constexpr double kMargin = 0x1p-44;
  static constexpr double kTinyCoefficient = 1e-11, kLeastFraction = 0.02, kMostFraction = 0.98;
  // A coefficient of a cut is at least this share of the largest.
  static constexpr double kLeastShare = 1e-6;
  static constexpr size_t kDivisors = 8, kFlips = 12;

  // A column or a slack, measured from one of its bounds, so that it is not negative.
  struct Term {
    i32 index;
    bool from_high;
    double coefficient, value;
  };

  double reach(i32 column) const { return greater(-lp_.lows[column], lp_.highs[column]); }
  double range(i32 column) const { return lp_.highs[column] - lp_.lows[column]; }

  void measure(i32 row) {
    double slack = rows_.limits[row], magnitude = std::abs(slack);
    for (i64 at = rows_.starts[row]; at < rows_.starts[row + 1]; ++at) {
      slack -= rows_.coefficients[at] * lp_.point[rows_.columns[at]];
      magnitude += std::abs(rows_.coefficients[at]) * reach(rows_.columns[at]);
    }
    slacks_[row] = greater(slack, 0.0), magnitudes_[row] = magnitude;
  }

  // In an inequality between a real column and an integer one; else -1.
  i64 real_term_of_bound(i32 row) const {
    const i64 at = rows_.starts[row];
    if (rows_.equal[row] || rows_.starts[row + 1] != at + 2) return -1;
    const bool first = lp_.is_integer[rows_.columns[at]];
    return first == lp_.is_integer[rows_.columns[at + 1]] ? -1 : at + first;
  }

  void note_variable_bound(i32 row) {
    const i64 at = real_term_of_bound(row);
    if (at < 0) return;
    const i32 column = rows_.columns[at];
    const double depth = slacks_[row] / std::abs(rows_.coefficients[at]);
    if (depth > depths_[column] + kNear) return;
    depths_[column] = lesser(depth, depths_[column]);
    variable_bounds_[column] = {row, rows_.coefficients[at]};
  }

  // With its limit wider by the doubt, the slack is not negative.
  void add_row(i32 row, double multiplier) {
    limit_ += multiplier * rows_.limits[row];
    margin_ += std::abs(multiplier) * (kMargin * magnitudes_[row] + rows_.doubts[row]);
    if (!rows_.equal[row]) sum_.add(lp_.width + row, multiplier);
    for (i64 at = rows_.starts[row]; at < rows_.starts[row + 1]; ++at)
      sum_.add(rows_.columns[at], multiplier * rows_.coefficients[at]);
    work_ += rows_.starts[row + 1] - rows_.starts[row];
  }

  // A column at a plain bound from which its term only grows drops out, which is better still.
  void use_variable_bounds() {
    for (size_t at = 0, count = sum_.used().size(); at < count; ++at) {
      const i32 column = sum_.used()[at];
      const double total = sum_[column];
      if (column >= lp_.width || std::abs(total) < kTinyCoefficient) continue;
      const double growth = lp_.point[column] - (total > 0 ? lp_.lows : lp_.highs)[column];
      const auto [row, coefficient] = variable_bounds_[column];
      if (row >= 0 && std::abs(growth) > kNear) add_row(row, -total / coefficient);
    }
  }

  // The sum as an inequality. Of the reals, only the negative terms are needed.
  void shift() {
    integers_.clear(), reals_.clear();
    room_ = limit_ + margin_;
    real_value_ = real_norm_ = 0;
    for (const i32 index : sum_.used()) {
      Term term{index, false, sum_[index], 0};
      if (index >= lp_.width) {
        term.value = slacks_[index - lp_.width];
      } else {
        const double low = lp_.lows[index], high = lp_.highs[index], at = lp_.point[index];
        const bool is_noise = std::abs(term.coefficient) < kTinyCoefficient;
        term.from_high = is_noise ? term.coefficient < 0 : high - at < at - low;
        room_ -= term.coefficient * (term.from_high ? high : low);
        if (is_noise || low == high) continue;
        term.value = term.from_high ? high - at : at - low;
        if (term.from_high) term.coefficient = -term.coefficient;
      }
      if (index < lp_.width && lp_.is_integer[index]) {
        integers_.push_back(term);
      } else if (term.coefficient < 0) {
        reals_.push_back(term);
        real_value_ += term.coefficient * term.value;
        real_norm_ += term.coefficient * term.coefficient;
      }
    }
    work_ += sum_.used().size();
  }

  // The rounding function, for a limit with this fraction.
  static double round_down(double coefficient, double fraction) {
    const double whole = std::floor(coefficient);
    return whole + greater(coefficient - whole - fraction, 0.0) / (1 - fraction);
  }

  // Before the slacks are replaced.
  double efficacy(double divisor) {
    const double limit = room_ / divisor, fraction = limit - std::floor(limit);
    if (fraction < kLeastFraction || fraction > kMostFraction || std::abs(limit) > 1e9) return 0;
    const double factor = 1 / (divisor * (1 - fraction));
    double excess = factor * real_value_ - std::floor(limit), norm = factor * factor * real_norm_;
    for (const Term& term : integers_) {
      const double coefficient = round_down(term.coefficient / divisor, fraction);
      excess += coefficient * term.value, norm += coefficient * coefficient;
    }
    work_ += integers_.size();
    return norm > 0 ? excess / std::sqrt(norm) : 0;
  }

  void flip(Term& term) {
    room_ -= term.coefficient * range(term.index);
    term = {term.index, !term.from_high, -term.coefficient, range(term.index) - term.value};
  }

  // 0 if none gives a cut. It may measure integers from their other bounds.
  double best_divisor() {
    double best = 0, deepest = kNear;
    const auto improves = [&](double divisor) {
      const double depth = efficacy(divisor);
      if (!(depth > deepest * (1 + kNear))) return false;
      best = divisor, deepest = depth;
      return true;
    };
    inner_.clear();
    for (Term& term : integers_) {
      if (term.value > kNear && std::abs(term.coefficient) > kNear) inner_.push_back(&term);
    }
    std::stable_sort(inner_.begin(), inner_.end(),
                     [](Term* a, Term* b) { return a->value > b->value; });
    for (size_t at = 0; at < lesser(inner_.size(), kDivisors); ++at)
      improves(std::abs(inner_[at]->coefficient));
    if (!best) return 0;
    const double first = best;
    for (const double parts : {2, 4, 8}) improves(first / parts);
    for (size_t at = 0; at < lesser(inner_.size(), kFlips); ++at) {
      const double room = room_;
      flip(*inner_[at]);
      if (!improves(best)) flip(*inner_[at]), room_ = room;
    }
    return best;
  }

  Cut rounded(double divisor) {
    const double limit = room_ / divisor, fraction = limit - std::floor(limit);
    cut_.clear();
    cut_limit_ = std::floor(limit);
    for (const Term& term : integers_)
      add_to_cut(term, round_down(term.coefficient / divisor, fraction));
    for (const Term& term : reals_) add_to_cut(term, term.coefficient / (divisor * (1 - fraction)));
    return tidied();
  }

  void add_to_cut(const Term& term, double coefficient) {
    if (term.index < lp_.width) {
      const double a = term.from_high ? -coefficient : coefficient;
      cut_.add(term.index, a);
      cut_limit_ += a * (term.from_high ? lp_.highs : lp_.lows)[term.index] +
                    kMargin * (std::abs(a) + 1) * reach(term.index);
      return;
    }
    const i32 row = term.index - lp_.width;
    cut_limit_ -=
        coefficient * (rows_.limits[row] + rows_.doubts[row] + kMargin * magnitudes_[row]);
    for (i64 at = rows_.starts[row]; at < rows_.starts[row + 1]; ++at)
      cut_.add(rows_.columns[at], -coefficient * rows_.coefficients[at]);
    work_ += rows_.starts[row + 1] - rows_.starts[row];
  }

  // A small term counts as little as it can. The largest coefficient becomes about 1.
  Cut tidied() const {
    double largest = 0;
    for (const i32 column : cut_.used()) largest = greater(largest, std::abs(cut_[column]));
    if (!(largest > kNear && largest < 1e12)) return {{}, 0, 0};
    const double scale = std::ldexp(1, -std::ilogb(largest));
    Cut cut{{}, cut_limit_ * scale, 0};
    double total = 0, norm = 0;
    for (const i32 column : cut_.used()) {
      const double a = cut_[column] * scale;
      if (std::abs(a) < kLeastShare || range(column) == 0) {
        const double least = a * (a > 0 ? lp_.lows : lp_.highs)[column];
        cut.limit += kMargin * std::abs(least) - least;
      } else {
        cut.terms.push_back({column, a});
        total += a * lp_.point[column], norm += a * a;
      }
    }
    cut.efficacy = norm > 0 ? (total - cut.limit) / std::sqrt(norm) : 0;
    return cut;
  }

  const Relaxed& lp_;
  const RealRows& rows_;
  std::vector<double> slacks_, magnitudes_;
  std::vector<Weight> variable_bounds_;  // For each column: a row and its coefficient there, or -1.
  std::vector<double> depths_;
  i64 work_ = 0;

  Accumulator sum_;
  double limit_ = 0, margin_ = 0;
  // The sum as an inequality: the terms' total is at most the room.
  std::vector<Term> integers_, reals_;
  std::vector<Term*> inner_;
  double room_ = 0, real_value_ = 0, real_norm_ = 0;
  Accumulator cut_;
  double cut_limit_ = 0;
};

}  // namespace turbo
