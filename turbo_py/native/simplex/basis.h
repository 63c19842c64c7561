// The basic variables, and their matrix as LU factors with updates in product form.
#pragma once

#include "elimination.h"
#include "matrix.h"

namespace turbo {

class Basis {
 public:
  // By row.
  std::vector<i32> variables;
  u64 work = 0;

  // From any variables at all. It keeps as many as are independent, and fills up with slacks.
  void factor(const Matrix& matrix) {
    const i32 count = matrix.width(), rows = matrix.height();
    std::vector<char> taken(rows);
    std::vector<i32> structural;
    for (const i32 variable : variables) {
      if (variable < count) structural.push_back(variable);
      if (variable >= count) taken[variable - count] = true;
    }
    elimination_.reset(structural.size(), taken);
    for (size_t at = 0; at < structural.size(); ++at)
      elimination_.load(at, matrix.column(structural[at]));
    lower_.truncate(0), updates_.truncate(0);
    elimination_.run(lower_);

    variables.resize(rows);
    std::iota(variables.begin(), variables.end(), count);
    std::vector<i32> row_of(structural.size(), -1);
    for (const auto& pivot : elimination_.pivots)
      variables[row_of[pivot.column] = pivot.row] = structural[pivot.column];
    store_upper(row_of, taken);
    factoring_ = elimination_.work + 20 * rows + 20 * upper_.size();
    work += factoring_;
    updating_ = 0;
  }

  // From the rows' space to the basic variables'.
  template <class Value>
  void solve(std::vector<Value>& vector) {
    work += lower_.solve(vector);
    work += upper_.solve(vector);
    note_updating(updates_.solve(vector));
  }

  void solve_transposed(Doubles& vector) {
    note_updating(updates_.solve_transposed(vector));
    work += upper_transposed_.solve(vector);
    work += lower_.solve_transposed(vector);
  }

  // The first of `column` is the entering variable's, solved, and `support` lists its entries.
  void replace(i32 row, i32 entering, const std::vector<Pair>& column, Span<const i32> support) {
    variables[row] = entering;
    for (const i32 at : support) {
      if (at != row) updates_.push(at, column[at].first);
    }
    updates_.close(row, column[row].first);
  }

  // It can go back to where it was saved, unless it has been factored since.
  void save() {
    saved_ = variables, saved_updates_ = updates_.count(), saved_updating_ = updating_;
  }
  void restore() {
    variables = saved_, updates_.truncate(saved_updates_), updating_ = saved_updating_;
  }

  bool is_fresh() const { return updates_.count() == 0; }
  // Once the updates have cost more than new factors would.
  bool is_stale() const { return updates_.count() >= kMaxUpdates || updating_ > 2 * factoring_; }

 private:
  static constexpr size_t kMaxUpdates = 200;

  void note_updating(u64 operations) { work += operations, updating_ += operations; }

  // By columns and by rows, so that both kinds of system skip zeros.
  void store_upper(const std::vector<i32>& row_of, const std::vector<char>& slacks) {
    const auto each_cell = [&](auto visit) {
      for (const auto& cell : elimination_.upper) {
        if (row_of[cell.column] >= 0) visit(cell.row, row_of[cell.column], cell.value);
      }
    };
    const auto copy = [&](Etas& etas, i32 row, double pivot) {
      for (const Entry& entry : lines_[row]) etas.push(entry.index, entry.value);
      etas.close(row, pivot);
    };
    const auto& pivots = elimination_.pivots;
    upper_.truncate(0), upper_transposed_.truncate(0);
    lines_.build(slacks.size(), [&](auto add) {
      each_cell([&](i32 row, i32 column, double value) { add(column, {row, value}); });
    });
    for (size_t k = pivots.size(); k-- > 0;) copy(upper_, pivots[k].row, pivots[k].value);
    lines_.build(slacks.size(), [&](auto add) {
      each_cell([&](i32 row, i32 column, double value) { add(row, {column, value}); });
    });
    for (size_t row = 0; row < slacks.size(); ++row) {
      if (slacks[row]) copy(upper_transposed_, row, 1);
    }
    for (const auto& pivot : pivots) copy(upper_transposed_, pivot.row, pivot.value);
  }

  Elimination elimination_;
  Lists<Entry> lines_;
  Etas lower_, upper_, upper_transposed_, updates_;
  u64 factoring_ = 0, updating_ = 0;  // What the factors, and the updates since, have cost.
  std::vector<i32> saved_;
  u64 saved_updates_ = 0, saved_updating_ = 0;
};

}  // namespace turbo
