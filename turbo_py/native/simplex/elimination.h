// Sparse Gaussian elimination. Singletons go first, and then the shortest column, at its shortest
// row among the entries that are large enough (after Markowitz, 1957).
#pragma once

#include <algorithm>

#include "etas.h"

namespace turbo {

class Elimination {
 public:
  struct Cell {
    Cell(i32 i, i32 j, double number) : row(i), column(j), value(number) {}

    i32 row, column;
    double value;
  };

  // The results: the pivots in order, and the rest of the upper triangle.
  std::vector<Cell> pivots, upper;
  u64 work = 0;

  // The rows that are `taken` already have a pivot, whose column is a unit vector.
  void reset(size_t columns, const std::vector<char>& taken) {
    taken_ = taken;
    rows_.resize(taken.size()), counts_.assign(taken.size(), 0), places_.assign(taken.size(), -1);
    columns_.resize(greater(columns, columns_.size())), done_.assign(columns, false);
    by_length_.resize(kLong + 1);
    for (std::vector<i32>& row : rows_) row.clear();
    pivots.clear(), upper.clear();
    work = 8 * taken.size();
  }

  void load(i32 column, Span<const Entry> entries) {
    columns_[column].clear();
    for (const auto [row, value] : entries) {
      if (taken_[row]) upper.emplace_back(row, column, value);
      if (!taken_[row]) insert(row, column, value);
    }
    list(column);
    work += 20 + 8 * entries.size();
  }

  // A column that depends on the others gets no pivot. Nor does any once the work is excessive.
  void run(Etas& lower) {
    for (size_t row = 0; row < rows_.size(); ++row) {
      if (counts_[row] == 1) lone_rows_.push_back(row);
    }
    for (i32 row, column; next(row, column);) {
      done_[column] = true;
      for (const Entry& entry : columns_[column]) {
        if (--counts_[entry.index] == 1) lone_rows_.push_back(entry.index);
      }
      if (row >= 0 && work < kMaxWork) eliminate(row, column, lower);
    }
    lone_rows_.clear();
  }

 private:
  static constexpr size_t kLong = 200;
  static constexpr u64 kMaxWork = 1'000'000'000;
  static constexpr double kLeastPivot = 1e-10, kThreshold = 0.1, kLoneThreshold = 1e-3;

  void insert(i32 row, i32 column, double value) {
    columns_[column].emplace_back(row, value);
    rows_[row].push_back(column);
    ++counts_[row];
  }

  size_t length(i32 column) const { return lesser(columns_[column].size(), kLong); }

  void list(i32 column) {
    by_length_[length(column)].push_back(column);
    shortest_ = lesser(shortest_, length(column));
  }

  double largest(i32 column) const {
    double most = 0;
    for (const Entry& entry : columns_[column]) most = greater(most, std::abs(entry.value));
    return most;
  }

  Entry& find(i32 row, i32 column) {
    work += columns_[column].size() / 2;
    const auto is_there = [&](const Entry& entry) { return entry.index == row; };
    return *std::find_if(columns_[column].begin(), columns_[column].end(), is_there);
  }

  // False once no column is left. The row is -1 for a column that has no pivot to offer.
  bool next(i32& row, i32& column) {
    for (; shortest_ <= kLong; ++shortest_) {
      for (std::vector<i32>& listed = by_length_[shortest_]; !listed.empty(); listed.pop_back()) {
        if (done_[listed.back()] || length(listed.back()) != shortest_) continue;
        if (shortest_ <= 1 || !next_lone_row(row, column)) row = best_row(column = listed.back());
        return true;
      }
    }
    return false;
  }

  bool next_lone_row(i32& row, i32& column) {
    while (!lone_rows_.empty()) {
      row = lone_rows_.back();
      lone_rows_.pop_back();
      if (taken_[row] || counts_[row] != 1) continue;
      column =
          *std::find_if(rows_[row].begin(), rows_[row].end(), [&](i32 c) { return !done_[c]; });
      const double size = std::abs(find(row, column).value);
      if (size >= greater(kLoneThreshold * largest(column), kLeastPivot)) return true;
    }
    return false;
  }

  i32 best_row(i32 column) const {
    const double least = greater(kThreshold * largest(column), kLeastPivot);
    i32 best = -1;
    for (const auto [row, value] : columns_[column]) {
      if (std::abs(value) >= least && (best < 0 || counts_[row] < counts_[best])) best = row;
    }
    return best;
  }

  double take(i32 row, i32 column) {
    const double value = std::exchange(find(row, column), columns_[column].back()).value;
    columns_[column].pop_back();
    return value;
  }

  void eliminate(i32 row, i32 column, Etas& lower) {
    const double pivot = take(row, column);
    taken_[row] = true;
    pivots.emplace_back(row, column, pivot);
    for (Entry& entry : columns_[column]) lower.push(entry.index, entry.value /= pivot);
    lower.close(row, 1);
    for (const i32 other : rows_[row]) {
      if (done_[other]) continue;
      upper.emplace_back(row, other, take(row, other));
      if (!columns_[column].empty()) subtract(other, upper.back().value, columns_[column]);
      list(other);
    }
    work += 40 + 10 * rows_[row].size();
  }

  void subtract(i32 column, double factor, const std::vector<Entry>& multipliers) {
    std::vector<Entry>& entries = columns_[column];
    for (size_t at = 0; at < entries.size(); ++at) places_[entries[at].index] = at;
    for (const auto [row, value] : multipliers) {
      if (places_[row] < 0) insert(row, column, -factor * value);
      if (places_[row] >= 0) entries[places_[row]].value -= factor * value;
    }
    for (const Entry& entry : entries) places_[entry.index] = -1;
    work += 2 * entries.size() + 3 * multipliers.size();
  }

  // What is left of the matrix. A row also lists columns that are done, but does not count them.
  std::vector<std::vector<Entry>> columns_;
  std::vector<std::vector<i32>> rows_;
  std::vector<i32> counts_;
  std::vector<char> taken_, done_;
  // Both also hold entries that are out of date.
  std::vector<std::vector<i32>> by_length_;
  std::vector<i32> lone_rows_;
  size_t shortest_ = 0;
  std::vector<i32> places_;  // By row, while a column is being changed.
};

}  // namespace turbo
