// A table of few tuples over small domains, such as an S-box. Its explanations work on whole sets
// of tuples: they are several times as fast, and no literal in one is redundant.
#pragma once

#include <bitset>

#include "table.h"

namespace turbo {

template <class T>
class SmallTable final : public Table<T> {
 public:
  static constexpr size_t kMaxTuples = 256, kMaxValues = 4;
  using Set = std::bitset<kMaxTuples>;

  static bool suits(const Tuples& tuples) {
    const auto is_small = [](size_t size) { return size <= kMaxValues; };
    return tuples.count() <= kMaxTuples &&
           std::all_of(tuples.sizes.begin(), tuples.sizes.end(), is_small);
  }

  // The tuples of each value.
  static std::shared_ptr<const std::vector<Set>> sets_of(const Tuples& tuples) {
    std::vector<Set> sets(tuples.values.size());
    for (size_t at = 0; at < tuples.cells.size(); ++at)
      sets[tuples.cells[at]].set(at / tuples.arity());
    return std::make_shared<const std::vector<Set>>(std::move(sets));
  }

  SmallTable(std::shared_ptr<const Tuples> tuples, std::shared_ptr<const std::vector<Set>> sets,
             const i32* views, const Literal<T>* literals)
      : Table<T>(std::move(tuples), views, literals), sets_(std::move(sets)) {}

  // The lost values must rule out all of this value's tuples. One is left out, the latest first,
  // if the others still do.
  void explain(Note note, Literal<T>, const Past<T>& past) const override {
    Set left = (*sets_)[note.item];
    losses_.clear();
    for (size_t column = 0; column < this->views_.size(); ++column) {
      if (i32(column) != note.rule) list_losses(column, left, past);
    }
    std::sort(losses_.begin(), losses_.end(),
              [](const Loss& a, const Loss& b) { return a.position < b.position; });
    covered_.resize(losses_.size() + 1);
    for (size_t i = 0; i < losses_.size(); ++i)
      covered_[i + 1] = covered_[i] | tuples_of(losses_[i]);
    for (size_t i = losses_.size(); i-- > 0;) {
      if ((left & ~covered_[i]).none()) continue;
      const Literal<T> literal = this->literals_[losses_[i].value];
      past.need(losses_[i].is_fixed ? literal : !literal);
      left &= ~tuples_of(losses_[i]);
    }
  }

 private:
  // A value that its column has lost; or one that it is fixed to, which loses all the others.
  struct Loss {
    i32 value, position;
    bool is_fixed;
  };

  Set tuples_of(Loss loss) const {
    return loss.is_fixed ? ~(*sets_)[loss.value] : (*sets_)[loss.value];
  }

  // What is lost at the root needs no reason.
  void list_losses(size_t column, Set& left, const Past<T>& past) const {
    const size_t earlier = losses_.size();
    const std::vector<i32>& starts = this->tuples_->starts;
    for (i32 value = starts[column]; value < starts[column + 1]; ++value) {
      const Literal<T> literal = this->literals_[value];
      if (past.is_settled(!literal)) {
        left &= ~(*sets_)[value];
      } else if (const i32 fixed_at = past.history.position_of(literal); fixed_at < past.position) {
        losses_.resize(earlier);
        return losses_.push_back({value, fixed_at, true});
      } else if (const i32 lost_at = past.history.position_of(!literal); lost_at < past.position) {
        losses_.push_back({value, lost_at, false});
      }
    }
  }

  const std::shared_ptr<const std::vector<Set>> sets_;
  mutable std::vector<Loss> losses_;
  mutable std::vector<Set> covered_;  // By the losses before each.
};

// Arrays: the number of values in each column; those values; the tuples; then, scope after scope,
// the variables, and the literal of each value.
template <class T>
void make_tables(Arguments<T>& arguments, GlobalList<T>& list) {
  const auto tuples = std::make_shared<const Tuples>(arguments);
  const Span<const i32> views = arguments.views();
  const Span<const Literal<T>> literals = arguments.literals();
  const auto sets = SmallTable<T>::suits(*tuples) ? SmallTable<T>::sets_of(*tuples) : nullptr;
  for (size_t scope = 0; scope < views.size() / tuples->arity(); ++scope) {
    const i32* own_views = &views[scope * tuples->arity()];
    const Literal<T>* own_literals = literals.begin() + scope * tuples->values.size();
    if (sets) {
      add_global<SmallTable<T>>(list, tuples, sets, own_views, own_literals);
    } else {
      add_global<Table<T>>(list, tuples, own_views, own_literals);
    }
  }
}

}  // namespace turbo
