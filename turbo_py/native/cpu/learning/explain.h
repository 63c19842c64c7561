// Explanations on demand: earlier bounds that imply a literal, each as weak as will do.
// All bounds are finite here.
#pragma once

#include "../state/history.h"
#include "../state/propagation.h"
#include "audit.h"

namespace turbo {

template <class T>
class Explainer {
 public:
  using Reason = std::vector<Literal<T>>;

  Explainer(const Problem& problem, const Propagation<T>& network, const History<T>& history,
            Audit<T>* audit)
      : problem_(problem),
        network_(network),
        trail_(network.trail()),
        history_(history),
        audit_(audit) {}

  // Appends why the view of the event at `position` is at least `bound`.
  void explain(i32 position, T bound, Reason& reason) const {
    const auto& event = trail_[position];
    const size_t start = reason.size();
    explain(event, position, bound, reason);
    if (!audit_) return;
    Reason nogood(reason.begin() + start, reason.end());
    nogood.push_back(!Literal<T>{event.view, bound});
    check(event.cause, nogood);
  }

  // Gives bounds that cannot hold together, after propagation has failed.
  void explain_failure(Reason& reason) const {
    const auto& event = trail_.refused();
    const i32 now = trail_.size();
    reason.clear();
    if (event.view == Trail<T>::kCycle) {
      reason = network_.cycles().nogood();
      if (audit_) audit_->check_nogood(reason);
      return;
    }
    if (event.view == Trail<T>::kWholeConstraint && event.cause.kind == Cause::kGlobal) {
      network_.globals().explain(event.cause.index, {}, {history_, now, reason});
    } else if (event.view == Trail<T>::kWholeConstraint) {
      by_rule(problem_.constraints[event.cause.index], now, nullptr, reason);
    } else {
      // A clause gives its whole bound. Elsewhere, a bound that just fails is cheaper to explain.
      const bool whole = event.cause.gives_whole_bound();
      const Literal<T> refused{event.view, whole ? event.after : T(trail_.high(event.view) + 1)};
      reason.push_back(!refused);
      explain(event, now, refused.bound, reason);
    }
    if (audit_) check(event.cause, reason);
  }

 private:
  using Event = typename Trail<T>::Event;

  // A term that has risen since the root, by `gain`.
  struct Raised {
    i64 coefficient, gain;
    Literal<T> bound;
  };

  void check(Cause cause, const Reason& nogood) const {
    if (cause.kind == Cause::kRule) {
      const auto root_low = [&](i32 view) { return history_.root_low(view); };
      audit_->check_operator(problem_.constraints[cause.index], nogood, root_low);
    }
    audit_->check_nogood(nogood);
  }

  [[gnu::flatten]] void explain(const Event& event, i32 position, T bound, Reason& reason) const {
    const Literal<T> literal{event.view, bound}, as_set{event.view, event.after};
    const u32 index = event.cause.index;
    switch (event.cause.kind) {
      case Cause::kGiven:
        return;
      case Cause::kShortClause: {
        const auto& trigger = network_.short_clauses().trigger(index);
        reason.push_back({network_.short_clauses().view_of_trigger(index), trigger.threshold});
        if (trigger.is_ternary())
          reason.push_back(trigger.first == as_set ? !trigger.second : !trigger.first);
        return;
      }
      case Cause::kLongClause:
      case Cause::kLearned: {
        const bool learned = event.cause.kind == Cause::kLearned;
        const auto literals =
            (learned ? network_.learned() : network_.long_clauses()).literals(index);
        for (auto other = literals.begin() + 1; other != literals.end(); ++other)
          reason.push_back(!*other);
        return;
      }
      case Cause::kAtMostOne:
        return reason.push_back(network_.at_most_ones().literal(index));
      case Cause::kGlobal:
        return network_.globals().explain(index, literal, {history_, position, reason});
      case Cause::kSum:
        return by_sum(network_.sums(), index, position, literal, reason);
      case Cause::kDerived:
        return by_sum(network_.derived(), index, position, literal, reason);
      case Cause::kPrecedence: {
        const auto& edge = network_.precedences().edge(index);
        return reason.push_back({edge.from, T(bound - edge.length)});
      }
      case Cause::kDisequality:
        return by_disequalities(event, bound, reason);
      default:
        return by_rule(problem_.constraints[index], position, &literal, reason);
    }
  }

  // With the literal denied, the terms exceed the limit. What they exceed it by is given back.
  template <class Table>
  void by_sum(const Table& sums, i32 sum, i32 position, Literal<T> literal, Reason& reason) const {
    const Literal<T> denial = !literal, guard = sums.guard(sum);
    i64 excess = -sums.limit(sum) - 1;
    raised_.clear();
    for (const auto& term : sums.terms(sum)) {
      const i32 view = term.view;
      const T before = history_.low_before(view, position);
      const i64 root = term.at(history_.root_low(view)), low = term.at(before);
      const bool denied = view == denial.view && denial.bound > before;
      excess += term.value(denied ? denial.bound : before);
      if (denied || low == root) continue;
      raised_.push_back({term.coefficient, term.coefficient * (low - root), {view, T(low)}});
    }
    for (size_t i = raised_.size(); i-- > 0 && excess > 0;) {
      if (raised_[i].gain <= excess) excess -= std::exchange(raised_[i].gain, 0);
    }
    for (const auto& [coefficient, gain, bound] : raised_) {
      if (gain == 0) continue;
      const i64 relief = excess < coefficient ? 0 : excess / coefficient;
      excess -= relief * coefficient;
      reason.push_back({bound.view, T(bound.bound - relief)});
    }
    if (guard.view != denial.view) reason.push_back(guard);
  }

  // The bound stepped over values, each excluded by a variable that is still fixed.
  void by_disequalities(const Event& event, T bound, Reason& reason) const {
    reason.push_back({event.view, event.before});
    for (T value = event.before; value < bound; ++value) {
      const i32 view =
          2 * (value == event.before ? i32(event.cause.index)
                                     : network_.disequalities().culprit(event.view, value));
      reason.push_back({view, trail_.low(view)});
      reason.push_back({view ^ 1, trail_.low(view ^ 1)});
    }
  }

  // Rules are monotone, so the rule fails once the literal is denied. Each bound is then relaxed
  // for as long as it still fails. One procedure thus explains all eight operators.
  void by_rule(const Constraint& c, i32 position, const Literal<T>* literal, Reason& reason) const {
    const i32 views[] = {2 * c.x, 2 * c.x + 1, 2 * c.y, 2 * c.y + 1, 2 * c.z, 2 * c.z + 1};
    T lows[6], given[6];
    for (i32 i = 0; i < 6; ++i) {
      given[i] = history_.root_low(views[i]);
      if (literal && views[i] == (!*literal).view) given[i] = greater(given[i], (!*literal).bound);
      lows[i] = greater(given[i], history_.low_before(views[i], position));
    }
    const auto fails_with = [&](i32 i, T low) {
      const T kept = std::exchange(lows[i], low);
      Domains<T> d{domain(lows, 0), domain(lows, 1), domain(lows, 2)};
      if (!narrow(c.op, d)) return true;
      lows[i] = kept;
      return false;
    };
    for (i32 i = 0; i < 6; ++i) {
      if (lows[i] > given[i]) fails_with(i, given[i]);
    }
    for (i32 i = 0; i < 6; ++i) {
      if (lows[i] == given[i]) continue;
      if (lows[i] - 1 > given[i] && fails_with(i, lows[i] - 1)) {
        for (T too_weak = given[i]; lows[i] - 1 > too_weak;) {
          const T middle = too_weak + T((u64(lows[i]) - u64(too_weak)) / 2);
          if (!fails_with(i, middle)) too_weak = middle;
        }
      }
      reason.push_back({views[i], lows[i]});
    }
  }

  const Problem& problem_;
  const Propagation<T>& network_;
  const Trail<T>& trail_;
  const History<T>& history_;
  Audit<T>* audit_;  // Null unless checking.
  mutable std::vector<Raised> raised_;
};

}  // namespace turbo
