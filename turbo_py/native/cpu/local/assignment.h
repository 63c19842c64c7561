// A value for every variable, and how far each invariant is from holding. A move updates only
// what depends on it, and can be taken back.
#pragma once

#include <algorithm>
#include <cmath>
#include <queue>

#include "dependencies.h"

namespace turbo {

class Assignment {
 public:
  // An invariant's violation before it changed.
  struct Change {
    i32 row;
    i64 violation;
  };

  Assignment(const Invariants& model, const Dependencies& dependencies)
      : model_(model),
        dependencies_(dependencies),
        values_(model.lows, model.lows + model.variable_count),
        tables_(model.tables, model.tables + model.table_size),
        totals_(model.count),
        violations_(model.count),
        queued_(model.count) {
    for (i32 row = 0; row < model.count; ++row) {
      const Function function = model.rows[row].function;
      if (function <= Function::kEqual) totals_[row] = -model.rows[row].constant;
      for (const auto [variable, coefficient] : model.inputs_of(row)) {
        if (function <= Function::kEqual) totals_[row] += coefficient * values_[variable];
        if (function == Function::kDifferent) totals_[row] += count(row, values_[variable])++ > 0;
      }
      enqueue(row);
    }
  }

  i64 value(i64 variable) const { return values_[variable]; }
  // Of a sum, less its limit; or the repeats among variables that must differ.
  i64 total(i32 row) const { return totals_[row]; }
  i64 violation(i32 row) const { return violations_[row]; }
  i64 table(i32 row, i64 index) const { return tables_[model_.rows[row].constant + index]; }
  i64 clamped(i64 variable, i64 value) const {
    return std::clamp(value, model_.lows[variable], model_.highs[variable]);
  }

  // What the inputs make of the output.
  i64 result(i32 row) const {
    const Span<const Term> inputs = model_.inputs_of(row);
    const auto input = [&](i64 place) { return values_[inputs[place].variable]; };
    switch (model_.rows[row].function) {
      case Function::kAtMost:
        return totals_[row] <= 0;
      case Function::kEqual:
      case Function::kDifferent:
        return totals_[row] == 0;
      case Function::kLookup:
        return table(row, input(0));
      case Function::kElement:
        return input(1 + input(0) - model_.rows[row].constant);
      case Function::kProduct:
        return i64(std::clamp(double(input(0)) * double(input(1)), -0x1p53, 0x1p53));
      case Function::kQuotient:
        return input(1) ? input(0) / input(1) : 2 * kMaxLocalValue;
      case Function::kRemainder:
        return input(1) ? input(0) % input(1) : 2 * kMaxLocalValue;
      case Function::kMinimum:
        return lesser(input(0), input(1));
      case Function::kMaximum:
        return greater(input(0), input(1));
    }
    return 0;
  }

  // `settle` then brings the rest up to date.
  void set(i32 variable, i64 value) {
    if (value == values_[variable]) return;
    old_values_.push_back({variable, values_[variable]});
    shift(variable, value);
    for (const auto use : dependencies_.uses(variable)) enqueue(use.row);
  }

  // After a variable's bounds have changed.
  void confine(i32 variable) {
    set(variable, clamped(variable, values_[variable]));
    for (const auto use : dependencies_.uses(variable)) enqueue(use.row);
  }

  void settle() {
    while (!agenda_.empty()) {
      const i32 row = dependencies_.ranked(agenda_.top());
      agenda_.pop();
      if (const i32 variable = dependencies_.defined(row); variable >= 0) {
        set(variable, clamped(variable, computed(row, variable)));
      }
      queued_[row] = false;
      ticks += 2;
      if (const i64 now = measure(row); now != violations_[row]) {
        changes_.push_back({row, violations_[row]});
        violations_[row] = now;
      }
    }
  }

  size_t mark() const { return changes_.size(); }

  // One `settle` changes each invariant at most once.
  Span<const Change> changes_since(size_t mark) const {
    return {changes_.data() + mark, changes_.data() + changes_.size()};
  }

  // Takes back all since the last `commit`.
  void undo() {
    for (; !old_values_.empty(); old_values_.pop_back()) {
      shift(old_values_.back().first, old_values_.back().second);
    }
    for (; !changes_.empty(); changes_.pop_back()) {
      violations_[changes_.back().row] = changes_.back().violation;
    }
  }

  void commit() { old_values_.clear(), changes_.clear(); }

  i64 ticks = 0;

 private:
  i64& count(i32 row, i64 value) { return tables_[model_.rows[row].constant + value]; }

  void enqueue(i32 row) {
    if (!queued_[row]) queued_[row] = true, agenda_.push(dependencies_.rank(row));
  }

  void shift(i32 variable, i64 value) {
    const i64 old = values_[variable];
    values_[variable] = value;
    ticks += dependencies_.uses(variable).size() / 4;
    for (const auto [coefficient, row] : dependencies_.uses(variable)) {
      const Function function = model_.rows[row].function;
      if (function <= Function::kEqual) totals_[row] += coefficient * (value - old);
      if (function == Function::kDifferent && coefficient) {
        totals_[row] -= --count(row, old) > 0;
        totals_[row] += count(row, value)++ > 0;
      }
    }
  }

  i64 computed(i32 row, i32 variable) const {
    if (variable == model_.rows[row].output) return result(row);
    return values_[variable] - totals_[row] * dependencies_.sign(variable);
  }

  i64 measure(i32 row) const {
    const i64 output = values_[model_.rows[row].output], total = totals_[row];
    switch (model_.rows[row].function) {
      case Function::kAtMost:
        return greater<i64>(output ? total : 1 - total, 0);
      case Function::kEqual:
      case Function::kDifferent:
        return output ? std::abs(total) : total == 0;
      default:
        return std::abs(result(row) - output);
    }
  }

  const Invariants& model_;
  const Dependencies& dependencies_;
  std::vector<i64> values_, tables_, totals_, violations_;
  std::vector<char> queued_;
  std::priority_queue<i32, std::vector<i32>, std::greater<>> agenda_;  // Ranks.
  std::vector<std::pair<i32, i64>> old_values_;
  std::vector<Change> changes_;
};

}  // namespace turbo
