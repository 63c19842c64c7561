// What an element over variables implies before an entry is chosen.
#pragma once

#include "arguments.h"

namespace turbo {

// The result lies between the bounds of the entries that can still be chosen.
// Arrays: the literal that chooses each entry; the entries; the result.
template <class T>
class ElementBounds final : public Global<T> {
 public:
  explicit ElementBounds(Arguments<T>& arguments)
      : chosen_(arguments.literals()), entries_(arguments.views()), result_(arguments.views()[0]) {
    this->watch(chosen_, false);
    this->watch_both_ways(entries_);
  }

  bool propagate(Inferences<T>& now) override {
    for (const i32 side : {0, 1}) {
      const i64 known = now.low(result_ ^ side);
      i64 least = kInfinity<i64>;
      // The entry that stood in the way last time most likely still does.
      size_t &k = lowest_[side], tried = 0;
      for (; tried < entries_.size(); ++tried, k = k + 1 == entries_.size() ? 0 : k + 1) {
        if (!now.is_false(chosen_[k]) &&
            (least = lesser(least, now.low(entries_[k] ^ side))) <= known)
          break;
      }
      now.spend(2 * tried);
      if (!now.infer(result_ ^ side, least, {side, 0, 0})) return false;
    }
    return true;
  }

  void explain(Note note, Literal<T> literal, const Past<T>& past) const override {
    for (size_t k = 0; k < entries_.size(); ++k) {
      const Literal<T> high_enough{entries_[k] ^ note.rule, literal.bound};
      if (past.is_settled(high_enough) || past.is_settled(!chosen_[k])) continue;
      past.need(past.is_true(high_enough) ? high_enough : !chosen_[k]);
    }
  }

 private:
  const Span<const Literal<T>> chosen_;
  const Span<const i32> entries_;
  const i32 result_;
  size_t lowest_[2] = {};
};

// Each value of the result has an entry that offers it, and each entry offers such a value.
// Arrays of literals: for choosing each entry; for each value of the result; for each value of the
// result in each entry.
template <class T>
class ElementValues final : public Global<T> {
 public:
  explicit ElementValues(Arguments<T>& arguments)
      : sides_{arguments.literals(), arguments.literals()}, offers_(arguments.literals()) {
    for (const i32 side : {0, 1}) {
      residues_[side].resize(sides_[side].size());
      this->watch(sides_[side], false);
    }
    this->watch(offers_, false);
  }

  bool propagate(Inferences<T>& now) override {
    for (const i32 side : {0, 1}) {
      const size_t others = sides_[!side].size();
      now.spend(3 * sides_[side].size());
      for (size_t own = 0; own < sides_[side].size(); ++own) {
        if (now.is_false(sides_[side][own])) continue;
        size_t &other = residues_[side][own], tried = 0;
        for (; tried < others; ++tried, other = other + 1 == others ? 0 : other + 1) {
          if (!now.is_false(sides_[!side][other]) && !now.is_false(offer(side, own, other))) break;
        }
        now.spend(2 * tried);
        if (tried == others && !now.infer(!sides_[side][own], {side, i32(own), 0})) return false;
      }
    }
    return true;
  }

  void explain(Note note, Literal<T>, const Past<T>& past) const override {
    for (size_t other = 0; other < sides_[!note.rule].size(); ++other) {
      const Literal<T> lacking = !offer(note.rule, note.item, other),
                       gone = !sides_[!note.rule][other];
      if (past.is_settled(lacking) || past.is_settled(gone)) continue;
      past.need(past.is_true(lacking) ? lacking : gone);
    }
  }

 private:
  Literal<T> offer(i32 side, size_t own, size_t other) const {
    return offers_[side ? other * sides_[1].size() + own : own * sides_[1].size() + other];
  }

  const Span<const Literal<T>> sides_[2], offers_;
  std::vector<size_t> residues_[2];
};

}  // namespace turbo
