// Hall intervals for global_cardinality and sort. In both, each variable goes into one of a row of
// cells, which have capacities. A run of cells that its variables fill up is closed to all others.
#pragma once

#include "../ensure.h"
#include "arguments.h"
#include "hall_sweep.h"

namespace turbo {

// Along a row, neither bound of the values falls.
struct Cell {
  Interval<i64> values;
  i64 capacity;
};

// The cells of a sort are its places. Arrays: the sorted variables.
template <class T>
class Places {
 public:
  explicit Places(Arguments<T>& arguments) : views_(arguments.views()) {}

  void list_watched(std::vector<i32>& watched) const {
    for (const i32 view : views_) watched.insert(watched.end(), {view, view ^ 1});
  }

  template <class Bounds>
  void read(const Bounds& bounds, std::vector<Cell>& cells) const {
    for (const i32 view : views_) cells.push_back({{bounds.low(view), bounds.high(view)}, 1});
    for (size_t at = 1, back = cells.size() - 1; at < cells.size(); ++at, --back) {
      cells[at].values.high = greater(cells[at].values.high, cells[at - 1].values.high);
      cells[back - 1].values.low = lesser(cells[back - 1].values.low, cells[back].values.low);
    }
  }

  // Needs the cells from `begin` to `end` to hold all that lies between their two neighbours.
  void need(const std::vector<Cell>& cells, size_t begin, size_t end, const Past<T>& past) const {
    if (begin > 0) past.need(views_[begin - 1] ^ 1, -cells[begin - 1].values.high);
    if (end < cells.size()) past.need(views_[end], cells[end].values.low);
  }

 private:
  const Span<const i32> views_;
};

// The cells of a global_cardinality are the values of its cover, and the gaps around those.
// Arrays: the lows and the highs of the cells; their counts.
template <class T>
class Counts {
 public:
  explicit Counts(Arguments<T>& arguments)
      : lows_(arguments.array()), highs_(arguments.array()), counts_(arguments.views()) {}

  void list_watched(std::vector<i32>& watched) const {
    for (const i32 count : counts_) watched.push_back(count ^ 1);
  }

  template <class Bounds>
  void read(const Bounds& bounds, std::vector<Cell>& cells) const {
    for (size_t at = 0; at < counts_.size(); ++at)
      cells.push_back({{lows_[at], highs_[at]}, bounds.high(counts_[at])});
  }

  void need(const std::vector<Cell>& cells, size_t begin, size_t end, const Past<T>& past) const {
    for (size_t at = begin; at < end; ++at) past.need(counts_[at] ^ 1, -cells[at].capacity);
  }

 private:
  const Span<const i64> lows_, highs_;
  const Span<const i32> counts_;
};

// Arrays: the variables; those of the row, which has at least one cell.
template <class T, class Row>
class HallCells final : public Global<T> {
 public:
  explicit HallCells(Arguments<T>& arguments)
      : views_(arguments.views()), row_(arguments), sweep_(views_.size()) {
    this->watch_both_ways(views_);
    row_.list_watched(this->watched);
  }

  // The sweep runs over ranks, of which each cell has as many as it can hold.
  bool propagate(Inferences<T>& now) override {
    read(now);
    now.spend(60 * views_.size() + 12 * cells_[0].size());
    for (size_t i = 0; i < views_.size(); ++i) {
      const i64 low = ranks_[0][first_cell(0, now.low(views_[i]))];
      const i64 end = ranks_[0].back() - ranks_[1][first_cell(1, -now.high(views_[i]))];
      sweep_.set(i, {low, end - 1});
    }
    // An empty range of ranks fails here, so the sweep meets none.
    for (size_t i = 0; i < views_.size(); ++i) {
      for (const i32 side : {0, 1}) {
        if (!raise(i, side, sweep_.values(i, side).low, now)) return false;
      }
    }
    sweep_.sort();
    for (const i32 side : {0, 1}) {
      const auto leave = [&](i32 i, Interval<i64> hall) {
        return raise(i, side, hall.high + 1, now);
      };
      if (!sweep_.run(side, leave)) return false;
    }
    return true;
  }

  // The shortest full run that ends before the noted cell, and holds the old bound.
  void explain(Note note, Literal<T>, const Past<T>& past) const override {
    read(past);
    const i32 side = note.rule, own = views_[note.item] ^ side;
    const std::vector<Cell>& cells = cells_[side];
    const size_t count = cells.size(), end = note.value;
    inside_.clear();
    for (i32 i = 0; i < i32(views_.size()); ++i) {
      const i32 view = views_[i] ^ side;
      if (i != note.item && (end == count || past.high(view) < cells[end].values.low))
        inside_.push_back({first_cell(side, past.low(view)), view});
    }
    std::sort(inside_.rbegin(), inside_.rend());
    size_t begin = lesser(first_cell(side, past.low(own)), end), members = 0;
    for (;; --begin) {
      while (members < inside_.size() && inside_[members].first >= begin) ++members;
      if (i64(members) >= ranks_[side][end] - ranks_[side][begin]) break;
      ensure(begin > 0, "a Hall interval cannot be found again");
    }
    if (begin > 0) past.need(own, cells[begin - 1].values.high + 1);
    for (i64 at = 0; at < ranks_[side][end] - ranks_[side][begin]; ++at) {
      if (begin > 0) past.need(inside_[at].second, cells[begin - 1].values.high + 1);
      if (end < count) past.need(inside_[at].second ^ 1, 1 - cells[end].values.low);
    }
    row_.need(cells_[0], side ? count - end : begin, side ? count - begin : end, past);
  }

 private:
  template <class Bounds>
  void read(const Bounds& bounds) const {
    cells_[0].clear();
    row_.read(bounds, cells_[0]);
    cells_[1].assign(cells_[0].rbegin(), cells_[0].rend());
    for (Cell& cell : cells_[1]) cell.values = -cell.values;
    for (const i32 side : {0, 1}) {
      ranks_[side].assign(1, 0);
      for (const Cell& cell : cells_[side])
        ranks_[side].push_back(ranks_[side].back() + cell.capacity);
    }
  }

  // The first that reaches the value, or the end.
  size_t first_cell(i32 side, i64 value) const {
    const auto is_below = [&](const Cell& cell) { return cell.values.high < value; };
    return first_unless(span_of(cells_[side]), is_below) - cells_[side].data();
  }

  // To the cell that has this rank of the sweep, which on side 1 is negated.
  bool raise(i32 i, i32 side, i64 rank, Inferences<T>& now) const {
    const std::vector<i64>& ranks = ranks_[side];
    if (side) rank += ranks.back() - 1;
    const size_t cell =
        first_unless(span_of(ranks), [&](i64 first) { return first <= rank; }) - ranks.data() - 1;
    const i64 bound = cell < cells_[side].size() ? cells_[side][cell].values.low : kInfinity<i64>;
    return now.infer(views_[i] ^ side, bound, {side, i, i64(cell)});
  }

  const Span<const i32> views_;
  const Row row_;
  HallSweep sweep_;
  // On side 1, the row is mirrored.
  mutable std::vector<Cell> cells_[2];
  mutable std::vector<i64> ranks_[2];  // The first of each cell, then their number.
  mutable std::vector<std::pair<size_t, i32>> inside_;
};

template <class T>
using SortedCells = HallCells<T, Places<T>>;
template <class T>
using CountedCells = HallCells<T, Counts<T>>;

}  // namespace turbo
