// The dual simplex method, with steepest-edge pricing (Forrest and Goldfarb, 1992). It minimises.
// Every variable has two bounds, so any basis is dual feasible
// once each nonbasic variable is at the right one. There is no first phase.
#pragma once

#include "basis.h"
#include "ratio_test.h"

namespace turbo {

class DualSimplex {
 public:
  // As in lp/simplex.py.
  enum Verdict : i32 { kOptimal, kInfeasible, kUnfinished, kFailed };

  explicit DualSimplex(i32 columns) : costs_(columns), matrix_(columns), variables_(columns) {}

  void set_costs(const double* costs) { costs_.assign(costs, costs + width()); }

  // The slack lies between 0 and `room`. It starts in the basis.
  void add_row(std::vector<Entry> terms, double limit, double room) {
    basis_.variables.push_back(variables_.size());
    variables_.push_back({0, room, 0, 1, kBasic});
    matrix_.rows.push_back({std::move(terms), limit});
    changed_ = true;
  }

  void keep_rows(const bool* kept) {
    size_t size = 0;
    for (i32 row = 0; row < height(); ++row) {
      if (!kept[row]) continue;
      variables_[width() + size] = variables_[width() + row];
      std::swap(matrix_.rows[size++], matrix_.rows[row]);
    }
    matrix_.rows.resize(size), variables_.resize(width() + size);
    basis_.variables.clear();
    for (size_t v = 0; v < variables_.size(); ++v) {
      if (variables_[v].side == kBasic) basis_.variables.push_back(v);
    }
    changed_ = true;
  }

  void set_bounds(i32 column, double low, double high) {
    variables_[column].low = low, variables_[column].high = high;
  }

  // Goes on from the last basis, until it has done so much work. The cost only rises. So it may
  // stop, and say kOptimal, once that of the `objective` column alone is beyond the cutoff.
  Verdict solve(u64 work, i32 objective = -1, double cutoff = INFINITY) {
    if (std::exchange(changed_, false)) load();
    refresh();
    Verdict verdict = kUnfinished;
    while (verdict == kUnfinished && basis_.work < work) {
      if (objective >= 0 && costs_[objective] * value_of(objective) > cutoff) return kOptimal;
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
    const i32 row = row_of(column);
    if (row == height()) return 0;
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
    for (i32 column = 0; column < width(); ++column) point[column] = variables_[column].bound();
    for (i32 row = 0; row < height(); ++row) {
      if (basis_.variables[row] < width()) point[basis_.variables[row]] = basic_[row].value;
    }
  }

  // The multipliers with which the rows add up to the bound, or to a contradiction.
  void write_multipliers(Verdict verdict, double* multipliers) {
    if (verdict != kInfeasible) find_duals();
    for (i32 row = 0; row < height(); ++row) {
      const bool is_slack = verdict != kInfeasible && variables_[width() + row].side == kBasic;
      multipliers[row] = is_slack ? 0 : (verdict == kInfeasible ? direction_ : -1) * inverse_[row];
    }
  }

  // These two need a `solve` after the last change of the rows.
  const std::vector<i32>& basic_variables() const { return basis_.variables; }
  const Doubles& inverse_row(i32 row) {
    inverse_.assign(height(), 0);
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

  static double tolerance(double bound) {
    return kPrimalTolerance + kRelativeTolerance * std::abs(bound);
  }

  static Basic basic(const Variable& variable, double value) {
    return {value, variable.low - tolerance(variable.low),
            variable.high + tolerance(variable.high)};
  }

  i32 width() const { return matrix_.width(); }
  i32 height() const { return matrix_.height(); }

  void load() {
    matrix_.index();
    basis_.work += 8 * matrix_.size();
    basic_.resize(height()), column_.resize(height()), support_.resize(height() + 1);
    entries_.resize(variables_.size() + 1), blocking_.resize(variables_.size() + 1);
    factor();
  }

  void factor() {
    for (const i32 variable : basis_.variables) variables_[variable].side = kAtLow;
    basis_.factor(matrix_);
    for (const i32 variable : basis_.variables) variables_[variable].side = kBasic;
  }

  // With the slacks for a basis.
  void restart() {
    for (Variable& variable : variables_) variable.side = kAtLow, variable.weight = 1;
    basis_.variables.clear();
    factor();
    refresh();
  }

  double cost(i32 variable) const { return variable < width() ? costs_[variable] : 0; }

  // The height if it is not basic.
  i32 row_of(i32 variable) const {
    const std::vector<i32>& basic = basis_.variables;
    return std::find(basic.begin(), basic.end(), variable) - basic.begin();
  }

  double value_of(i32 variable) const {
    const i32 row = row_of(variable);
    return row < height() ? basic_[row].value : variables_[variable].bound();
  }

  void find_duals() {
    inverse_.resize(height());
    for (i32 row = 0; row < height(); ++row) inverse_[row] = cost(basis_.variables[row]);
    basis_.solve_transposed(inverse_);
  }

  // Computes the reduced costs, the side of each nonbasic variable, and the basic values.
  void refresh() {
    find_duals();
    for (size_t v = 0; v < variables_.size(); ++v) variables_[v].reduced_cost = cost(v);
    combine([&](i32 variable, double total) { variables_[variable].reduced_cost -= total; });
    shift_.clear();
    for (const Matrix::Row& row : matrix_.rows) shift_.push_back(row.limit);
    for (size_t v = 0; v < variables_.size(); ++v) {
      Variable& variable = variables_[v];
      if (variable.side * variable.reduced_cost < -kWrongSign) variable.flip();
      if (variable.side != kBasic && variable.bound() != 0)
        matrix_.add_column(v, -variable.bound(), shift_);
    }
    basis_.solve(shift_);
    for (i32 row = 0; row < height(); ++row)
      basic_[row] = basic(variables_[basis_.variables[row]], shift_[row]);
    basis_.work += matrix_.size() + 8 * variables_.size();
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
    for (i32 row = 0, count = height(); row < count; ++row) {
      *end = row;
      end += std::abs(value(row)) > kTiny;
    }
    return {support_.data(), end};
  }

  // The rows, times `inverse_`.
  template <class Visit>
  void combine(Visit visit) {
    basis_.work +=
        matrix_.combine(inverse_, support([&](i32 row) { return inverse_[row]; }), visit);
  }

  // Lists the entries of a row of the tableau that could enter. Returns the weight of that row.
  // The reduced cost of a fixed variable is thus out of date until the next `refresh`.
  double price(i32 row) {
    double weight = 0;
    Entry* end = entries_.data();
    inverse_row(row);
    combine([&, width = width()](i32 index, double total) {
      const Variable& variable = variables_[index];
      if (index >= width) weight += total * total;
      *end = {index, total};
      end +=
          (variable.side != kBasic) & (variable.low != variable.high) & (std::abs(total) > kTiny);
    });
    tableau_ = {entries_.data(), end};
    return weight;
  }

  void list_breakpoints() {
    i32* end = blocking_.data();
    for (const Entry& entry : tableau_) {
      *end = &entry - tableau_.begin();
      end += -direction_ * variables_[entry.index].side * entry.value >= kLeastPivot;
    }
    for (const i32 at : Span<i32>{blocking_.data(), end}) {
      const auto [index, value] = tableau_.begin()[at];
      const Variable& variable = variables_[index];
      test_.add(index, greater(variable.side * variable.reduced_cost, 0.0), std::abs(value),
                variable.high - variable.low);
    }
    basis_.work += 4 * (end - blocking_.data()) + 16 * test_.size();
  }

  // It fails if the factors are poor, and then changes nothing.
  Verdict iterate() {
    const i32 row = leaving_row();
    if (row < 0) return kOptimal;
    Variable& leaving = variables_[basis_.variables[row]];
    direction_ = basic_[row].value < leaving.low ? 1 : -1;
    const double target = direction_ > 0 ? leaving.low : leaving.high, weight = price(row);
    test_.start(std::abs(target - basic_[row].value), tolerance(target) / 2, kDualTolerance);
    list_breakpoints();
    const RatioTest::Breakpoint* chosen = test_.choose();
    if (!chosen) return kInfeasible;

    // The row of the inverse is solved with it, for the weights.
    for (i32 at = 0; at < height(); ++at) column_[at] = {0, inverse_[at]};
    matrix_.each_entry(chosen->variable, [&](i32 at, double value) { column_[at].first = value; });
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
    basis_.work += 200 + 5 * height() + 10 * rows.size();
    return kUnfinished;
  }

  void flip_bounds() {
    if (test_.flipped().empty()) return;
    shift_.assign(height(), 0);
    for (const RatioTest::Breakpoint& each : test_.flipped()) {
      Variable& variable = variables_[each.variable];
      const double change = variable.side * (variable.high - variable.low);
      matrix_.add_column(each.variable, change, shift_);
      rise_ += change * variable.reduced_cost;
      variable.flip();
    }
    basis_.solve(shift_);
    for (i32 row = 0; row < height(); ++row) basic_[row].value -= shift_[row];
    basis_.work += height() + 40 * test_.flipped().size();
  }

  void update_weights(Span<const i32> rows, double pivot, double weight) {
    for (const i32 at : rows) {
      const double ratio = column_[at].first / pivot;
      double& own = variables_[basis_.variables[at]].weight;
      own = greater(own + ratio * (ratio * weight - 2 * column_[at].second), kLeastWeight);
    }
  }

  Doubles costs_;
  Matrix matrix_;
  std::vector<Variable> variables_;
  bool changed_ = true;  // The rows have, since the columns and the factors were made.

  Basis basis_;
  std::vector<Basic> basic_;  // By row.
  RatioTest test_;
  double direction_ = 1;  // In which the leaving variable must move.
  double rise_ = 0;       // Of the cost.
  std::vector<Variable> saved_variables_;
  std::vector<Basic> saved_basic_;
  // Scratch, by row.
  Doubles inverse_, shift_;
  std::vector<Pair> column_;
  std::vector<i32> support_;
  // Scratch, with room for each variable.
  std::vector<Entry> entries_;
  Span<const Entry> tableau_{};
  std::vector<i32> blocking_;
};

}  // namespace turbo
