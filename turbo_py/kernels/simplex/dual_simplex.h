// The dual simplex method, with steepest-edge pricing (Forrest and Goldfarb, 1992). It minimises
// over rows `terms + slack = limit`. Every variable has two bounds, so any basis is dual feasible
// once each nonbasic variable is at the right one. There is no first phase.
#pragma once

#include "basis.h"
#include "ratio_test.h"

namespace turbo {

class DualSimplex {
 public:
  // As in relaxation/simplex.py.
  enum Verdict : i32 { kOptimal, kInfeasible, kUnfinished, kFailed };

  DualSimplex(i32 columns, const double* costs)
      : count_(columns), costs_(costs, costs + columns), variables_(columns), row_(columns) {}

  // The slack lies between 0 and `room`. It starts in the basis.
  void add_row(std::vector<Entry> terms, double limit, double room) {
    basis_.variables.push_back(variables_.size());
    variables_.push_back({0, room, 0, 1, kBasic});
    rows_.push_back({std::move(terms), limit});
    changed_ = true;
  }

  void keep_rows(const bool* kept) {
    size_t size = 0;
    for (size_t row = 0; row < rows_.size(); ++row) {
      if (!kept[row]) continue;
      variables_[count_ + size] = variables_[count_ + row];
      std::swap(rows_[size++], rows_[row]);
    }
    rows_.resize(size), variables_.resize(count_ + size);
    basis_.variables.clear();
    for (size_t v = 0; v < variables_.size(); ++v) {
      if (variables_[v].side == kBasic) basis_.variables.push_back(v);
    }
    changed_ = true;
  }

  void set_bounds(i32 column, double low, double high) {
    variables_[column].low = low, variables_[column].high = high;
  }

  // Goes on from the last basis, until it has done so much work.
  Verdict solve(u64 work) {
    if (std::exchange(changed_, false)) load();
    refresh();
    Verdict verdict = kUnfinished;
    while (verdict == kUnfinished && basis_.work < work) {
      verdict = iterate();
      if (verdict == kFailed && basis_.is_fresh()) return restart(), kFailed;
      if (verdict == kFailed) verdict = kUnfinished, factor(), refresh();
      if (verdict == kUnfinished && basis_.is_stale()) factor(), refresh();
    }
    return verdict;
  }

  // Strong branching, after an optimum. With this bound on a basic column, the least cost rises by
  // at least the result, which may be infinite. Then all is as before.
  double try_bound(i32 column, double bound, i32 iterations) {
    const size_t row = std::find(basis_.variables.begin(), basis_.variables.end(), column) -
                       basis_.variables.begin();
    if (row == rows_.size()) return 0;
    saved_variables_ = variables_, saved_basic_ = basic_, basis_.save();
    Variable& variable = variables_[column];
    (bound > basic_[row].value ? variable.low : variable.high) = bound;
    basic_[row] = basic(variable, basic_[row].value);
    Verdict verdict = kUnfinished;
    for (rise_ = 0; verdict == kUnfinished && iterations-- > 0;) verdict = iterate();
    variables_.swap(saved_variables_), basic_.swap(saved_basic_), basis_.restore();
    basis_.work += 3 * variables_.size();
    return verdict == kInfeasible ? INFINITY : rise_;
  }

  void write_point(double* point) const {
    for (i32 column = 0; column < count_; ++column) point[column] = variables_[column].bound();
    for (size_t row = 0; row < rows_.size(); ++row) {
      if (basis_.variables[row] < count_) point[basis_.variables[row]] = basic_[row].value;
    }
  }

  // The multipliers with which the rows add up to the bound, or to a contradiction.
  void write_multipliers(Verdict verdict, double* multipliers) {
    if (verdict != kInfeasible) find_duals();
    for (size_t row = 0; row < rows_.size(); ++row) {
      const bool is_slack = verdict != kInfeasible && variables_[count_ + row].side == kBasic;
      multipliers[row] = is_slack ? 0 : (verdict == kInfeasible ? direction_ : -1) * inverse_[row];
    }
  }

  // These two need a `solve` after the last change of the rows.
  const std::vector<i32>& basic_variables() const { return basis_.variables; }
  const Doubles& inverse_row(i32 row) {
    inverse_.assign(rows_.size(), 0);
    inverse_[row] = 1;
    basis_.solve_transposed(inverse_);
    return inverse_;
  }

  u64 take_work() { return std::exchange(basis_.work, 0); }

 private:
  static constexpr double kPrimalTolerance = 1e-8, kRelativeTolerance = 1e-11;
  static constexpr double kDualTolerance = 1e-10, kWrongSign = 1e-8;
  static constexpr double kLeastPivot = 1e-9, kMaxDisagreement = 1e-6, kLeastWeight = 1e-4;

  // The direction in which it can move.
  enum Side : i32 { kAtHigh = -1, kBasic = 0, kAtLow = 1 };

  struct Variable {
    double low = 0, high = 0, reduced_cost = 0;
    double weight = 1;  // While it is basic: the squared length of its row of the inverse.
    Side side = kAtLow;

    double bound() const { return side == kAtHigh ? high : low; }
    void flip() { side = Side(-side); }
  };

  // A basic variable's value, and the bounds beyond which it counts as infeasible.
  struct Basic {
    double value, low, high;
  };

  struct Row {
    std::vector<Entry> terms;
    double limit;
  };

  static double tolerance(double bound) {
    return kPrimalTolerance + kRelativeTolerance * std::abs(bound);
  }

  static Basic basic(const Variable& variable, double value) {
    return {value, variable.low - tolerance(variable.low),
            variable.high + tolerance(variable.high)};
  }

  void load() {
    size_ = 0;
    for (const Row& row : rows_) size_ += row.terms.size();
    columns_.build(count_, [&](auto add) {
      for (size_t row = 0; row < rows_.size(); ++row) {
        for (const Entry& term : rows_[row].terms) add(term.index, {i32(row), term.value});
      }
    });
    basis_.work += 8 * size_;
    basic_.resize(rows_.size()), column_.resize(rows_.size()), shift_.resize(rows_.size()),
        support_.resize(rows_.size() + 1);
    factor();
  }

  void factor() {
    for (const i32 variable : basis_.variables) variables_[variable].side = kAtLow;
    basis_.factor(columns_, rows_.size());
    for (const i32 variable : basis_.variables) variables_[variable].side = kBasic;
  }

  // With the slacks for a basis.
  void restart() {
    for (Variable& variable : variables_) variable.side = kAtLow, variable.weight = 1;
    basis_.variables.clear();
    factor();
    refresh();
  }

  void find_duals() {
    inverse_.resize(rows_.size());
    for (size_t row = 0; row < rows_.size(); ++row)
      inverse_[row] = basis_.variables[row] < count_ ? costs_[basis_.variables[row]] : 0;
    basis_.solve_transposed(inverse_);
  }

  template <class Visit>
  void each_entry(i32 variable, Visit visit) const {
    if (variable >= count_) visit(variable - count_, 1);
    for (const Entry& entry : columns_.find(variable)) visit(entry.index, entry.value);
  }

  void add_column(i32 variable, double factor, Doubles& vector) const {
    each_entry(variable, [&](i32 row, double value) { vector[row] += factor * value; });
  }

  // Computes the reduced costs, the side of each nonbasic variable, and the basic values.
  void refresh() {
    find_duals();
    for (i32 column = 0; column < count_; ++column)
      variables_[column].reduced_cost = costs_[column];
    for (size_t row = 0; row < rows_.size(); ++row) {
      shift_[row] = rows_[row].limit;
      if ((variables_[count_ + row].reduced_cost = -inverse_[row]) == 0) continue;
      for (const Entry& term : rows_[row].terms)
        variables_[term.index].reduced_cost -= term.value * inverse_[row];
    }
    for (size_t v = 0; v < variables_.size(); ++v) {
      Variable& variable = variables_[v];
      if (variable.side * variable.reduced_cost < -kWrongSign) variable.flip();
      if (variable.side != kBasic && variable.bound() != 0)
        add_column(v, -variable.bound(), shift_);
    }
    basis_.solve(shift_);
    for (size_t row = 0; row < rows_.size(); ++row)
      basic_[row] = basic(variables_[basis_.variables[row]], shift_[row]);
    basis_.work += size_ + 8 * variables_.size();
  }

  // -1 if all are feasible.
  i32 leaving_row() const {
    i32 best = -1;
    double best_score = 0;
    for (size_t row = 0; row < basic_.size(); ++row) {
      const auto [value, low, high] = basic_[row];
      const double excess = greater(low - value, value - high);
      if (!(excess > 0)) continue;
      const double score = excess * excess / variables_[basis_.variables[row]].weight;
      if (score > best_score) best_score = score, best = row;
    }
    return best;
  }

  template <class Value>
  Span<const i32> support(Value value) {
    i32* end = support_.data();
    for (i32 row = 0, count = rows_.size(); row < count; ++row) {
      *end = row;
      end += std::abs(value(row)) > kTiny;
    }
    return {support_.data(), end};
  }

  // The nonbasic entries of a row of the tableau. Returns the weight of that row.
  double price(i32 row) {
    double weight = 0;
    touched_.clear(), tableau_.clear();
    inverse_row(row);
    for (const i32 at : support([&](i32 each) { return inverse_[each]; })) {
      const double factor = inverse_[at];
      weight += factor * factor;
      if (variables_[count_ + at].side != kBasic) tableau_.emplace_back(count_ + at, factor);
      for (const Entry& term : rows_[at].terms) {
        if (row_[term.index] == 0) touched_.push_back(term.index);
        row_[term.index] += factor * term.value;
      }
      basis_.work += 10 + 2 * rows_[at].terms.size();
    }
    for (const i32 column : touched_) {
      const double value = std::exchange(row_[column], 0);
      if (std::abs(value) > kTiny && variables_[column].side != kBasic)
        tableau_.emplace_back(column, value);
    }
    basis_.work += 12 * touched_.size();
    return weight;
  }

  void list_breakpoints() {
    test_.clear();
    for (const auto [index, value] : tableau_) {
      const Variable& variable = variables_[index];
      const double pivot = -direction_ * variable.side * value;
      if (pivot < kLeastPivot || variable.low == variable.high) continue;
      const double ratio = greater(variable.side * variable.reduced_cost, 0.0) / pivot;
      test_.add({ratio, pivot, pivot * (variable.high - variable.low), index});
    }
    basis_.work += 16 * test_.size();
  }

  // It fails if the factors are poor, and then changes nothing.
  Verdict iterate() {
    const i32 row = leaving_row();
    if (row < 0) return kOptimal;
    Variable& leaving = variables_[basis_.variables[row]];
    direction_ = basic_[row].value < leaving.low ? 1 : -1;
    const double target = direction_ > 0 ? leaving.low : leaving.high, weight = price(row);
    list_breakpoints();
    const RatioTest::Breakpoint* chosen =
        test_.choose(std::abs(target - basic_[row].value), tolerance(target) / 2, kDualTolerance);
    if (!chosen) return kInfeasible;

    // The row of the inverse is solved with it, for the weights.
    for (size_t at = 0; at < rows_.size(); ++at) column_[at] = {0, inverse_[at]};
    each_entry(chosen->variable, [&](i32 at, double value) { column_[at].first = value; });
    basis_.solve(column_);
    Variable& entering = variables_[chosen->variable];
    const double pivot = column_[row].first, by_row = -direction_ * entering.side * chosen->pivot;
    if (!(std::abs(pivot / by_row - 1) < (basis_.is_fresh() ? 0.1 : kMaxDisagreement)))
      return kFailed;

    const double dual_step = direction_ * chosen->ratio;
    rise_ += dual_step * (target - basic_[row].value);
    for (const auto [index, value] : tableau_) variables_[index].reduced_cost += dual_step * value;
    flip_bounds();
    const double step = (basic_[row].value - target) / pivot;
    const Span<const i32> rows = support([&](i32 at) { return column_[at].first; });
    for (const i32 at : rows) basic_[at].value -= step * column_[at].first;
    update_weights(rows, pivot, weight);

    basic_[row] = basic(entering, entering.bound() + step);
    entering.side = kBasic, entering.weight = greater(weight / (pivot * pivot), kLeastWeight);
    leaving.side = Side(i32(direction_)), leaving.reduced_cost = dual_step;
    basis_.replace(row, chosen->variable, column_, rows);
    basis_.work += 200 + 5 * rows_.size() + 10 * rows.size();
    return kUnfinished;
  }

  void flip_bounds() {
    if (test_.flipped().empty()) return;
    shift_.assign(rows_.size(), 0);
    for (const RatioTest::Breakpoint& each : test_.flipped()) {
      Variable& variable = variables_[each.variable];
      const double change = variable.side * (variable.high - variable.low);
      add_column(each.variable, change, shift_);
      rise_ += change * variable.reduced_cost;
      variable.flip();
    }
    basis_.solve(shift_);
    for (size_t row = 0; row < rows_.size(); ++row) basic_[row].value -= shift_[row];
    basis_.work += rows_.size() + 40 * test_.flipped().size();
  }

  void update_weights(Span<const i32> rows, double pivot, double weight) {
    for (const i32 at : rows) {
      const double ratio = column_[at].first / pivot;
      double& own = variables_[basis_.variables[at]].weight;
      own = greater(own + ratio * (ratio * weight - 2 * column_[at].second), kLeastWeight);
    }
  }

  const i32 count_;  // Of the columns.
  const Doubles costs_;
  std::vector<Variable> variables_;
  std::vector<Row> rows_;
  Lists<Entry> columns_;
  size_t size_ = 0;
  bool changed_ = true;  // The rows have, since the columns and the factors were made.

  Basis basis_;
  std::vector<Basic> basic_;  // By row.
  RatioTest test_;
  double direction_ = 1;  // In which the leaving variable must move.
  double rise_ = 0;       // Of the cost.
  std::vector<Variable> saved_variables_;
  std::vector<Basic> saved_basic_;
  // Scratch. `row_` is by column, and all 0 between uses.
  Doubles row_, inverse_, shift_;
  std::vector<Pair> column_;
  std::vector<i32> touched_, support_;
  std::vector<Entry> tableau_;
};

}  // namespace turbo
