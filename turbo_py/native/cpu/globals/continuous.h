// Some reals satisfy the rows whose guards hold. A simplex over the reals alone gets the most room
// that the integers' bounds leave each row, so no big M comes near it. Its multipliers give an
// inequality over the integers, which is propagated.
#pragma once

#include <cstring>
#include <optional>

#include "../../simplex/dual_simplex.h"
#include "../../simplex/safe_sum.h"
#include "arguments.h"

namespace turbo {

// Arrays: whether it also runs before its integers are fixed, and whether the last row is the
// objective's; the integers; each row's guard; the rows' starts, columns and which are equations;
// and as the bits of doubles, the reals' two bounds, and the rows' coefficients, limits and doubts.
template <class T>
class Continuous final : public Global<T> {
 public:
  explicit Continuous(Arguments<T>& arguments)
      : flags_(arguments.array()),
        views_(arguments.views()),
        guards_(arguments.literals()),
        starts_(arguments.array()),
        columns_(arguments.array()),
        equal_(arguments.template converted<bool>([](i64 flag) { return flag != 0; })),
        lows_(doubles(arguments)),
        highs_(doubles(arguments)),
        coefficients_(doubles(arguments)),
        limits_(doubles(arguments)),
        doubts_(doubles(arguments)),
        rows_{starts_.begin(), columns_.begin(), coefficients_.begin(), limits_.begin(),
              doubts_.begin(), equal_.begin(),   i64(limits_.size())},
        simplex_(reals()) {
    this->watch_both_ways(views_);
    for (const i32 view : views_) root_.push_back({arguments.low(view), -arguments.low(view ^ 1)});
  }

  bool propagate(Inferences<T>& now) override {
    if (!is_early() && !is_leaf(now)) return true;
    if (slacks_.empty()) load();
    if (confine(now)) solve(now);
    return enforce(now);
  }

 private:
  // The most work of one call of the simplex, for each of the rows' terms and beyond that.
  static constexpr u64 kEarlyWork = 2000, kLeafWork = 200'000, kLeastTerms = 500;
  static constexpr u64 kWorkPerOperation = 4;

  static Span<const double> doubles(Arguments<T>& arguments) {
    return arguments.template converted<double>([](i64 bits) {
      double number;
      std::memcpy(&number, &bits, sizeof number);
      return number;
    });
  }

  bool is_early() const { return flags_[0]; }
  bool has_objective() const { return flags_[1]; }
  i32 reals() const { return lows_.size(); }
  // The rows that the simplex has.
  i32 height() const { return rows_.count - has_objective(); }

  // The objective, which comes last, need not be fixed. It looks first where it last stopped.
  bool is_leaf(Inferences<T>& now) {
    const size_t count = views_.size() - has_objective();
    for (size_t seen = 0; seen < count; ++seen, unfixed_ = (unfixed_ + 1) % count) {
      now.spend(1);
      if (now.low(views_[unfixed_]) < now.high(views_[unfixed_])) return false;
    }
    return true;
  }

  // Each row says that its reals and its slack add up to 0.
  void load() {
    Doubles costs(reals());
    for (i32 column = 0; column < reals(); ++column)
      simplex_.set_bounds(column, lows_[column], highs_[column]);
    for (i32 row = 0; row < rows_.count; ++row) {
      std::vector<Entry> terms;
      Interval<double> reach{-1, 1};
      for (i64 at = starts_[row]; at < starts_[row + 1]; ++at) {
        if (columns_[at] >= reals()) continue;
        const double a = coefficients_[at], low = lows_[columns_[at]], high = highs_[columns_[at]];
        terms.push_back({i32(columns_[at]), a});
        reach.low -= a * (a > 0 ? high : low), reach.high -= a * (a > 0 ? low : high);
      }
      if (row == height()) costs[terms[0].index] = terms[0].value;
      if (row < height()) simplex_.add_row(std::move(terms), 0, 0);
      reaches_.push_back(reach);
    }
    simplex_.set_costs(costs.data());
    slacks_.assign(rows_.count, {1, 0});
    multipliers_.resize(rows_.count);
  }

  // Gives the slacks their bounds. Returns whether one has changed.
  bool confine(Inferences<T>& now) {
    bool has_changed = std::exchange(is_first_, false);
    now.spend(rows_.size() + rows_.count);
    for (i32 row = 0; row < height(); ++row) {
      const Interval<double> slack = now.is_true(guards_[row]) ? slack_of(row, now) : reaches_[row];
      if (slack.low == slacks_[row].low && slack.high == slacks_[row].high) continue;
      slacks_[row] = slack, has_changed = true;
      simplex_.set_bounds(reals() + row, slack.low, slack.high);
    }
    return has_changed;
  }

  Interval<double> slack_of(i32 row, const Inferences<T>& now) const {
    Interval<double> slack{-limits_[row], -limits_[row]};
    for (i64 at = starts_[row]; at < starts_[row + 1]; ++at) {
      if (columns_[at] < reals()) continue;
      const i32 view = views_[columns_[at] - reals()];
      const double a = coefficients_[at];
      slack.low += a * (a > 0 ? now.low(view) : now.high(view));
      slack.high += a * (a > 0 ? now.high(view) : now.low(view));
    }
    if (!equal_[row]) slack.high = greater(slack.low, reaches_[row].high);
    return slack;
  }

  void solve(Inferences<T>& now) {
    const u64 work = (is_early() ? kEarlyWork : kLeafWork) * (rows_.size() + kLeastTerms);
    const DualSimplex::Verdict verdict = simplex_.solve(work);
    simplex_.write_multipliers(verdict, multipliers_.data());
    if (has_objective()) multipliers_.back() = verdict != DualSimplex::kInfeasible;
    now.spend(simplex_.take_work() / kWorkPerOperation + rows_.size());
    sum_.clear(reals() + views_.size());
    premises_.clear();
    for (i32 row = 0; row < rows_.count; ++row) {
      if (multipliers_[row] == 0 || !now.is_true(guards_[row])) continue;
      sum_.add(rows_, row, multipliers_[row]);
      premises_.push_back(guards_[row]);
    }
    const auto describe = [&](i32 column) -> SafeSum::Column {
      if (column < reals()) return {lows_[column], highs_[column], -1, 0};
      const Interval<i64> values = root_[column - reals()];
      return {double(values.low), double(values.high), views_[column - reals()], 0};
    };
    limit_ = sum_.inequality(describe, terms_);
  }

  // The inequality holds wherever its premises do.
  bool enforce(Inferences<T>& now) {
    for (const Literal<T>& premise : premises_) {
      if (!now.is_true(premise)) return true;
    }
    i64 slack = limit_;
    for (const ClampedTerm& term : terms_) slack -= term.value(now.low(term.view));
    now.spend(terms_.size());
    if (slack < 0) return now.fail(reason(now, -1 - slack));
    std::optional<Note> note;
    for (const ClampedTerm& term : terms_) {
      const i64 low = term.at(now.low(term.view));
      if (term.coefficient * (term.at(now.high(term.view)) - low) <= slack) continue;
      if (!note) note = reason(now, 0);
      if (!now.infer(term.view ^ 1, -(low + slack / term.coefficient), *note)) return false;
    }
    return true;
  }

  // It leaves out bounds whose terms are within the excess.
  Note reason(Inferences<T>& now, i64 excess) const {
    for (const Literal<T>& premise : premises_) now.need(premise);
    for (const ClampedTerm& term : terms_) {
      const i64 value = term.value(now.low(term.view));
      if (value > excess) now.need(term.view, now.low(term.view));
      if (value <= excess) excess -= value;
    }
    return now.listed();
  }

  const Span<const i64> flags_;
  const Span<const i32> views_;
  const Span<const Literal<T>> guards_;
  const Span<const i64> starts_, columns_;
  const Span<const bool> equal_;
  const Span<const double> lows_, highs_, coefficients_, limits_, doubts_;
  const RealRows rows_;
  std::vector<Interval<i64>> root_;
  size_t unfixed_ = 0;

  DualSimplex simplex_;
  bool is_first_ = true;
  // Of each slack: bounds that the reals cannot reach, and the present ones.
  std::vector<Interval<double>> reaches_, slacks_;
  Doubles multipliers_;
  SafeSum sum_;
  // The last inequality.
  std::vector<Literal<T>> premises_;
  std::vector<ClampedTerm> terms_;
  i64 limit_ = 0;
};

}  // namespace turbo
