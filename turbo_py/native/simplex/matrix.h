// The rows `terms + slack = limit`, also by columns. The first variables are the columns, and each
// row then has its slack.
#pragma once

#include "etas.h"

namespace turbo {

class Matrix {
 public:
  struct Row {
    std::vector<Entry> terms;
    double limit;
  };

  explicit Matrix(i32 width) : sums_(width) {}

  // A change of the rows needs `index` before the columns are read.
  std::vector<Row> rows;

  void index() {
    size_ = 0;
    for (const Row& row : rows) size_ += row.terms.size();
    columns_.build(width(), [&](auto add) {
      for (size_t row = 0; row < rows.size(); ++row) {
        for (const Entry& term : rows[row].terms) add(term.index, {i32(row), term.value});
      }
    });
  }

  i32 width() const { return sums_.size(); }
  i32 height() const { return rows.size(); }
  size_t size() const { return size_; }
  Span<const Entry> column(i32 index) const { return columns_[index]; }

  template <class Visit>
  void each_entry(i32 variable, Visit visit) const {
    if (variable >= width()) visit(variable - width(), 1);
    for (const Entry& entry : columns_.find(variable)) visit(entry.index, entry.value);
  }

  void add_column(i32 variable, double factor, Doubles& vector) const {
    each_entry(variable, [&](i32 row, double value) { vector[row] += factor * value; });
  }

  // Adds up the rows of the support, times their factors, and tells `visit` each variable's total.
  // It may leave out zeros. Returns the operations that it took.
  template <class Visit>
  u64 combine(const Doubles& factors, Span<const i32> support, Visit visit) {
    double* const sums = sums_.data();
    size_t terms = 0;
    for (const i32 row : support) {
      const double factor = factors[row];
      visit(width() + row, factor);
      for (const auto [column, value] : rows[row].terms) sums[column] += factor * value;
      terms += rows[row].terms.size();
    }
    const auto take = [&](i32 column) { visit(column, std::exchange(sums[column], 0)); };
    const bool is_dense = 2 * terms > sums_.size();
    if (is_dense) {
      for (i32 column = 0, count = width(); column < count; ++column) take(column);
    } else {
      for (const i32 row : support) {
        for (const Entry& term : rows[row].terms) {
          if (sums[term.index] != 0) take(term.index);
        }
      }
    }
    return 10 * support.size() + 3 * terms / 2 + (is_dense ? 4 * width() : 6 * terms);
  }

 private:
  Lists<Entry> columns_;
  size_t size_ = 0;
  Doubles sums_;  // By column. All are 0 between uses.
};

}  // namespace turbo
