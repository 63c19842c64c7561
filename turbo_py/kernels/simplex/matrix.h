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
  // Returns the operations that it took.
  template <class Visit>
  u64 combine(const Doubles& factors, Span<const i32> support, Visit visit) {
    u64 work = 0;
    touched_.clear();
    for (const i32 row : support) {
      visit(width() + row, factors[row]);
      for (const auto [column, value] : rows[row].terms) {
        if (sums_[column] == 0) touched_.push_back(column);
        sums_[column] += factors[row] * value;
      }
      work += 10 + 2 * rows[row].terms.size();
    }
    for (const i32 column : touched_) {
      if (const double sum = std::exchange(sums_[column], 0); std::abs(sum) > kTiny)
        visit(column, sum);
    }
    return work + 12 * touched_.size();
  }

 private:
  Lists<Entry> columns_;
  size_t size_ = 0;
  Doubles sums_;  // By column. All are 0 between uses.
  std::vector<i32> touched_;
};

}  // namespace turbo
