// Compact-Table (Demeulenaere et al., CP 2016): a bit for each tuple that is still possible.
#pragma once

#include "tuples.h"

namespace turbo {

template <class T>
class Table : public Global<T> {
 public:
  Table(std::shared_ptr<const Tuples> tuples, const i32* views, const Literal<T>* literals)
      : tuples_(std::move(tuples)),
        views_{views, views + tuples_->arity()},
        literals_{literals, literals + tuples_->values.size()},
        values_(literals_.size()),
        residues_(literals_.size()),
        stamps_(literals_.size()),
        value_counts_(tuples_->sizes.begin(), tuples_->sizes.end()),
        possible_((tuples_->count() + 63) / 64, ~0ULL),
        mask_(possible_.size()),
        words_(possible_.size()),
        word_count_(possible_.size()) {
    std::iota(values_.begin(), values_.end(), 0);
    std::iota(words_.begin(), words_.end(), 0);
    if (tuples_->count() % 64) possible_.back() >>= 64 - tuples_->count() % 64;
    this->watch(literals_, false);
  }

  bool propagate(Inferences<T>& now) override {
    bool changed = false;
    for (size_t column = 0; column < views_.size(); ++column) changed |= update(column, now);
    return !changed || filter(now);
  }

  // Each of the value's tuples has lost another value.
  void explain(Note note, Literal<T>, const Past<T>& past) const override {
    ++stamp_;
    columns_.clear();
    for (const i32 view : views_) columns_.push_back({past.low(view), past.high(view)});
    for (const Tuples::Word word : tuples_->supports[note.item]) {
      tuples_->each_tuple(word, [&](const i64* tuple) { rule_out(tuple, note.rule, past); });
    }
    for (size_t column = 0; column < views_.size(); ++column) {
      const Column& c = columns_[column];
      if (c.low == c.high && c.floor > -kFar && c.dual_bound < kFar) {
        const i64* first = &tuples_->values[tuples_->starts[column]];
        const i64* own = std::lower_bound(first, first + tuples_->sizes[column] - 1, c.low);
        if (const Literal<T> fixed = literals_[own - tuples_->values.begin()];
            *own == c.low && past.is_true(fixed)) {
          past.need(fixed);
          continue;
        }
      }
      past.need(views_[column], c.floor);
      past.need(views_[column] ^ 1, -c.dual_bound);
    }
  }

 protected:
  const std::shared_ptr<const Tuples> tuples_;
  const Span<const i32> views_;
  const Span<const Literal<T>> literals_;  // By value.

 private:
  static constexpr i64 kFar = kInfinity<i64>;

  // In an explanation: the bounds that a variable had, and those that the reason needs so far.
  struct Column {
    i64 low, high, floor = -kFar, dual_bound = kFar;
  };

  // Prefers what the reason has already, then a fixed variable, then a bound, then a hole.
  void rule_out(const i64* tuple, size_t own, const Past<T>& past) const {
    size_t best = own;
    for (size_t column = 0; column < views_.size(); ++column) {
      const Column& c = columns_[column];
      const i64 value = tuples_->values[tuple[column]];
      if (column == own) continue;
      if (value < c.floor || value > c.dual_bound || stamps_[tuple[column]] == stamp_) return;
      if (past.is_settled(!literals_[tuple[column]])) return;
      if ((value < c.low || value > c.high) && (best == own || c.low == c.high)) best = column;
    }
    if (best != own) {
      const i64 value = tuples_->values[tuple[best]];
      Column& c = columns_[best];
      value < c.low ? c.floor = value + 1 : c.dual_bound = value - 1;
      return;
    }
    for (size_t column = 0;; ++column) {
      if (column == own || !past.is_false(literals_[tuple[column]])) continue;
      stamps_[tuple[column]] = stamp_;
      return past.need(!literals_[tuple[column]]);
    }
  }

  // Moves the values that are `gone` to the end of their column. Returns how many are left.
  template <class Gone>
  u64 sift(size_t column, Inferences<T>& now, Gone gone) {
    i32* values = &values_[tuples_->starts[column]];
    u64 count = value_counts_[column];
    now.spend(count);
    for (u64 i = count; i-- > 0;) {
      if (gone(values[i])) std::swap(values[i], values[--count]);
    }
    if (count != value_counts_[column]) now.assign(value_counts_[column], count);
    return count;
  }

  // Drops the tuples of the values that a column has lost, and returns whether there are any.
  bool update(size_t column, Inferences<T>& now) {
    const u64 before = value_counts_[column];
    const u64 left = sift(column, now, [&](i32 value) { return now.is_false(literals_[value]); });
    if (left == before) return false;
    const i32* values = &values_[tuples_->starts[column]];
    const bool by_left = left < before - left;
    for (u64 i = 0; i < word_count_; ++i) mask_[words_[i]] = 0;
    for (u64 i = by_left ? 0 : left; i < (by_left ? left : before); ++i) {
      for (const Tuples::Word word : tuples_->supports[values[i]]) mask_[word.index] |= word.bits;
      now.spend(tuples_->supports[values[i]].size() / 2);
    }
    u64 count = word_count_;
    now.spend(2 * count);
    for (u64 i = count; i-- > 0;) {
      u64& word = possible_[words_[i]];
      const u64 kept = word & (by_left ? mask_[words_[i]] : ~mask_[words_[i]]);
      if (kept != word) now.assign(word, kept);
      if (!kept) std::swap(words_[i], words_[--count]);
    }
    if (count != word_count_) now.assign(word_count_, count);
    return true;
  }

  // While tuples are many, each value looks for one. Once they are few, each names its values.
  bool filter(Inferences<T>& now) {
    i64 room = 2 * std::accumulate(value_counts_.begin(), value_counts_.end(), 0LL);
    for (u64 i = 0; i < word_count_ && room >= 0; ++i) room -= count_bits(possible_[words_[i]]);
    ++stamp_;
    for (u64 i = 0; i < word_count_ && room >= 0; ++i) {
      tuples_->each_tuple({possible_[words_[i]], words_[i]}, [&](const i64* tuple) {
        for (size_t column = 0; column < views_.size(); ++column) stamps_[tuple[column]] = stamp_;
        now.spend(views_.size());
      });
    }
    bool consistent = true;
    for (size_t column = 0; consistent && column < views_.size(); ++column) {
      sift(column, now, [&](i32 value) {
        if (!consistent || (room >= 0 ? stamps_[value] == stamp_ : has_tuple(value, now)))
          return false;
        consistent = now.infer(!literals_[value], {i32(column), value, 0});
        return true;
      });
    }
    return consistent;
  }

  bool has_tuple(i32 value, Inferences<T>& now) {
    const Span<const Tuples::Word> words = tuples_->supports[value];
    u32& at = residues_[value];
    for (size_t tried = 0; tried < words.size();
         ++tried, at = at + 1 == words.size() ? 0 : at + 1) {
      if (possible_[words[at].index] & words[at].bits) {
        now.spend(tried);
        return true;
      }
    }
    now.spend(words.size());
    return false;
  }

  std::vector<i32> values_;    // In each column, those that are left come first.
  std::vector<u32> residues_;  // Where a value last had a tuple.
  mutable std::vector<u64> stamps_;
  std::vector<u64> value_counts_, possible_, mask_;
  std::vector<u32> words_;  // Those with a possible tuple come first.
  u64 word_count_;
  mutable u64 stamp_ = 0;
  mutable std::vector<Column> columns_;
};

}  // namespace turbo
