// The relaxation at one node of the tree: its optimum within the engine's bounds, and its dual
// inequality.
#pragma once

#include "../../simplex/dual_simplex.h"
#include "../ensure.h"
#include "../problem.h"
#include "dual_inequality.h"

namespace turbo {

class Node {
 public:
  explicit Node(bool checking) : checking_(checking) {}

  // Below the cutoff, the value may be above the optimum's.
  template <class T>
  void solve(const Program& program, const T* store, double cutoff) {
    program_ = &program;
    confine(store);
    DualSimplex& simplex = *program.simplex;
    verdict_ =
        simplex.solve(kCallTicks * kWorkPerTick, program.objective, -cutoff / program.cost_unit);
    point_.resize(program.width), suggested_.resize(program.height());
    simplex.write_point(point_.data());
    simplex.write_multipliers(verdict_, suggested_.data());
    for (i64 row = 0; row < program.height(); ++row) suggested_[row] *= program.scales[row];
    read_point();
    ticks_ += kTicksOfNode + (program.width + program.height()) / 3 + program.size() / 32;
  }

  DualSimplex::Verdict verdict() const { return verdict_; }
  // That of the objective view.
  double value() const { return value_; }
  double at(i32 column) const { return point_[column]; }
  // Of the columns that the engine knows.
  const std::vector<i32>& fractional() const { return fractional_; }

  // Whether it has a relaxed optimum that reaches the cutoff.
  bool is_open(i64 cutoff) const {
    return verdict_ == DualSimplex::kOptimal && value_ > cutoff - 1e-4;
  }

  bool violates_pool() {
    return program_->is_mixed() ? violates(program_->real_pool) : violates(program_->pool);
  }

  // It lasts until the next call.
  Inequality dual_inequality(i64 cutoff) {
    multipliers_.resize(program_->height());
    totals_.resize(program_->width), terms_.resize(program_->width);
    DualInequality dual{multipliers_.data(), totals_.data(), terms_.data(), 0, 0, 0};
    derive_dual_inequality(*program_, suggested_.data(), dual);
    ensure(!checking_ || program_->is_mixed() || is_exact(*program_, dual),
           "a dual inequality is inexact");
    return {terms_.data(), dual.size, dual.limit, cutoff, false, false};
  }

  // Strong branching: at least what rounding a fractional column would lose.
  double loss(i32 column, bool up, i32 iterations) {
    const double bound = (std::floor(point_[column]) + up) / program_->units[column];
    const double rise = program_->simplex->try_bound(column, bound, iterations);
    return rise > 0 ? rise * program_->cost_unit : 0;
  }

  // In the engine's ticks.
  i64 take_ticks() {
    return std::exchange(ticks_, 0) + program_->simplex->take_work() / kWorkPerTick;
  }

 private:
  // As in lp/lp.py and lp/simplex.py.
  static constexpr i64 kCallTicks = 2'000'000, kWorkPerTick = 50;
  static constexpr double kIntegral = 1e-5;
  static constexpr i64 kTicksOfNode = 100;

  template <class Rows>
  bool violates(const Rows& pool) {
    ticks_ += (pool.size() + 4 * pool.count) / 32;
    for (i64 row = 0; row < pool.count; ++row) {
      double excess = -pool.limits[row];
      for (i64 at = pool.starts[row]; at < pool.starts[row + 1]; ++at)
        excess += pool.coefficients[at] * point_[pool.columns[at]];
      if ((pool.equal[row] ? std::abs(excess) : excess) > program_->tolerances[row]) return true;
    }
    return false;
  }

  template <class T>
  void confine(const T* store) {
    const Program& program = *program_;
    box_.resize(program.width);
    for (i64 column = 0; column < program.width; ++column) {
      Interval<i64> values{program.lows[column], program.highs[column]};
      if (const i64 view = program.views[column], shift = program.shifts[column]; view >= 0) {
        values.low = std::clamp<i64>(store[view] - shift, values.low, values.high);
        values.high = std::clamp<i64>(-store[view ^ 1] - shift, values.low, values.high);
      }
      box_[column] = values;
      if (column == program.objective) values = {program.loose_low, program.loose_high};
      const double unit = program.units[column];
      if (program.is_mixed() && program.views[column] < 0) {
        program.simplex->set_bounds(column, program.real_lows[column] / unit,
                                    program.real_highs[column] / unit);
      } else {
        program.simplex->set_bounds(column, values.low / unit, values.high / unit);
      }
    }
  }

  void read_point() {
    const Program& program = *program_;
    fractional_.clear();
    value_ = 0;
    for (i64 column = 0; column < program.width; ++column) {
      double& value = point_[column] *= program.units[column];
      if (!std::isfinite(value)) verdict_ = DualSimplex::kFailed, value = 0;
      if (column == program.objective) value_ = value * program.sense;
      value = std::clamp<double>(value, box_[column].low, box_[column].high);
      const double fraction = value - std::floor(value);
      if (column == program.objective && program.counts_reals) continue;
      if (lesser(fraction, 1 - fraction) > kIntegral && program.views[column] >= 0)
        fractional_.push_back(column);
    }
  }

  const bool checking_;
  const Program* program_ = nullptr;
  DualSimplex::Verdict verdict_ = DualSimplex::kFailed;
  double value_ = 0;
  std::vector<Interval<i64>> box_;
  Doubles point_, suggested_;
  std::vector<i32> fractional_;
  std::vector<i64> multipliers_, totals_;
  std::vector<ClampedTerm> terms_;
  i64 ticks_ = 0;
};

}  // namespace turbo
