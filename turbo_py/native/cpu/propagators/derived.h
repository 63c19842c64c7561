// Inequalities that are derived during the search: combinations of the relaxation's rows, cuts, and
// the sums of cores. A lasting one keeps its slack up to date, like those of sums.h. Any other runs
// once, and is kept for its explanations until the search backtracks.
#pragma once

#include <algorithm>

#include "../../lists.h"
#include "../ensure.h"
#include "../problem.h"
#include "../state/trail.h"

namespace turbo {

template <class T>
class DerivedSums {
 public:
  explicit DerivedSums(const Problem& problem) : problem_(problem) {}

  Span<const ClampedTerm> terms(i32 sum) const { return span_of(sums_[sum].terms); }
  i64 limit(i32 sum) const { return sums_[sum].limit; }
  Literal<T> guard(i32 sum) const { return sums_[sum].guard; }
  bool idle() const { return queue_.empty(); }
  u32 mark() const { return sums_.size() - lasting_; }

  // Every event must have been handled. A lasting one may not follow one that is not. `listen`
  // hears of each view whose events it needs.
  template <class Listen>
  void add(const Inequality& inequality, const Trail<T>& trail, Listen listen) {
    const i32 index = sums_.size();
    Sum sum{{}, inequality.limit, inequality.limit, 0, guard_for(inequality.cutoff), false};
    for (const ClampedTerm& term : inequality) {
      // No term is negative, so one whose variable this worker lacks can be left out.
      if (inequality.shared && term.view >= 2 * problem_.shared_count) continue;
      ensure(term.coefficient > 0 && term.floor <= term.cap, "a term of an inequality is negative");
      ensure(term.view < 2 * problem_.variable_count, "an inequality names an unknown variable");
      sum.terms.push_back(term);
      sum.slack -= term.value(trail.low(term.view));
      sum.widest = greater(sum.widest, term.span());
    }
    std::sort(sum.terms.begin(), sum.terms.end(), [](const auto& a, const auto& b) {
      return a.span() != b.span() ? a.span() > b.span() : a.view < b.view;
    });
    sums_.push_back(std::move(sum));
    wake(index);
    if (!inequality.lasting) return;
    ++lasting_;
    added_at_ = trail.size();
    first_use_.resize(2 * problem_.variable_count, kNone);
    const auto use = [&](ClampedTerm term) {
      uses_.push_back({term, index, std::exchange(first_use_[term.view], uses_.size())});
      listen(term.view);
    };
    for (const ClampedTerm& term : sums_[index].terms) use(term);
    use({sums_[index].guard.view, 0, sums_[index].guard.bound - 1, sums_[index].guard.bound});
  }

  void notify(const typename Trail<T>::Event& event) {
    for (i32 at = first_use_[event.view]; at != kNone; at = uses_[at].next) {
      if (const i64 rise = rise_of(uses_[at].term, event)) {
        sums_[uses_[at].sum].slack -= uses_[at].term.coefficient * rise;
        wake(uses_[at].sum);
      }
    }
  }

  void undo(const typename Trail<T>::Event& event) {
    for (i32 at = first_use_[event.view]; at != kNone; at = uses_[at].next) {
      sums_[uses_[at].sum].slack += uses_[at].term.coefficient * rise_of(uses_[at].term, event);
    }
  }

  // After the trail has gone back to so many events. What a sum did when it was added is redone.
  void backtrack(u32 mark, size_t events) {
    for (; !queue_.empty(); queue_.pop_back()) sums_[queue_.back()].queued = false;
    if (mark < this->mark()) sums_.resize(lasting_ + mark);
    if (i64(events) > added_at_) return;
    added_at_ = events;
    for (size_t sum = 0; sum < lasting_; ++sum) wake(sum);
  }

  // Makes all changes permanent.
  void forget() {
    sums_.resize(lasting_);
    added_at_ = kNone;
  }

  // Sets `ticks` to what it has cost.
  bool run_next(Trail<T>& trail, i64& ticks) {
    const u32 index = queue_.back();
    queue_.pop_back();
    Sum& sum = sums_[index];
    sum.queued = false;
    const Cause cause{Cause::kDerived, index};
    if (sum.slack < 0) return trail.set(!sum.guard, cause);
    if (!trail.is_true(sum.guard)) return true;
    const size_t events = trail.size();
    i64 reads = 0;
    for (const ClampedTerm& term : sum.terms) {
      if (term.span() <= sum.slack) break;
      ++reads;
      const i64 low = term.at(trail.low(term.view));
      if (term.coefficient * (term.at(trail.high(term.view)) - low) <= sum.slack) continue;
      trail.set({i32(term.view ^ 1), T(-(low + sum.slack / term.coefficient))}, cause);
    }
    ticks = reads / 16;
    if (index >= lasting_ && index + 1 == sums_.size() && trail.size() == events) sums_.pop_back();
    return true;
  }

 private:
  static constexpr i32 kNone = -1;

  struct Sum {
    std::vector<ClampedTerm> terms;  // Widest first.
    i64 limit, slack, widest;
    Literal<T> guard;
    bool queued;
  };

  // A guard is listed with coefficient 0.
  struct Use {
    ClampedTerm term;
    i32 sum, next;
  };

  static i64 rise_of(const ClampedTerm& term, const typename Trail<T>::Event& event) {
    return term.at(event.after) - term.at(event.before);
  }

  Literal<T> guard_for(i64 cutoff) const {
    const i32 objective = problem_.strategy.objective, truth = 2 * problem_.constant;
    if (objective >= 0 && cutoff > problem_.store[objective]) return {objective, T(cutoff)};
    return {truth, T(problem_.store[truth])};
  }

  void wake(i32 index) {
    Sum& sum = sums_[index];
    if (sum.slack < sum.widest && !std::exchange(sum.queued, true)) queue_.push_back(index);
  }

  const Problem& problem_;
  std::vector<Sum> sums_;  // The lasting ones come first.
  size_t lasting_ = 0;
  std::vector<i32> first_use_;  // By view.
  std::vector<Use> uses_;
  std::vector<i32> queue_;
  i64 added_at_ = kNone;  // The size of the trail when lasting sums last ran afresh.
};

}  // namespace turbo
