// What a search needs in order to learn: conflict analysis, and the upkeep of what was learned.
#pragma once

#include <memory>
#include <tuple>

#include "analyze.h"

namespace turbo {

template <class T>
class Learning {
 public:
  using Literals = std::vector<Literal<T>>;

  Learning(const Problem& problem, Propagation<T>& network)
      : network_(network),
        history_(network.trail(), 2 * problem.variable_count),
        audit_(problem.checking ? std::make_unique<Audit<T>>(problem) : nullptr),
        analyzer_(problem, network, history_, audit_.get()),
        limit_step_(problem.checking ? 1 : kLimitStep),
        limit_(problem.checking ? 10 : kFirstLimit) {}

  History<T>& history() { return history_; }

  // Tells the audit of a clause that is taken on trust, or has it checked.
  void trust(const Literals& clause) {
    if (audit_) audit_->accept(clause);
  }
  void check(const Literals& clause) {
    if (audit_) audit_->check(clause);
  }

  // At a fixpoint.
  void add(const Inequality& inequality) {
    if (audit_) audit_->accept(inequality);
    network_.add(inequality);
  }

  // At the root, until `reset`.
  void hold(Span<const Precedence> precedences) {
    if (audit_) audit_->accept(precedences);
    network_.hold(precedences);
  }

  // Tells `found` the level of each decision that a true literal rests on.
  template <class Found>
  void trace(Literal<T> literal, Found found) {
    history_.update();
    analyzer_.trace(literal, found);
  }

  // The same for the failure.
  template <class Found>
  void trace_failure(Found found) {
    history_.update();
    analyzer_.trace_failure(found);
  }

  // After a failure. `involved` hears of each bound that took part.
  template <class Involved>
  const LearnedClause<T>& analyze(Involved involved) {
    history_.update();
    now_ = (now_ + 1) & kTimeMask;
    note_use(network_.trail().refused().cause);
    const LearnedClause<T>& learned = analyzer_.analyze([&](Literal<T> literal, Cause cause) {
      involved(literal);
      note_use(cause);
    });
    check(learned.clause);
    return learned;
  }

  template <class Visit>
  void each_antecedent(Visit visit) {
    analyzer_.each_antecedent(visit);
  }

  // What a learned clause, and the watching of learned clauses since the last one, have cost in
  // ticks.
  i64 cost(const LearnedClause<T>& learned) {
    return 32 + learned.reads / 2 + network_.learned().take_reads() / 8;
  }

  // Keeps a clause, and asserts its first literal if all others are false. The second being false
  // does not show that: the way back to a merged level makes only its decisions again.
  void store(const Literals& clause, i32 glue) {
    if (clause.size() == 1) return network_.assume(clause[0].view, clause[0].bound, Cause::kGiven);
    if (++count_ > limit_ || network_.learned().size() > kMaxLiterals) reduce();
    const u32 name = network_.add_learned(clause, glue);
    network_.learned().note_use(name, now_);
    const auto is_false = [&](Literal<T> literal) { return network_.trail().is_false(literal); };
    if (std::all_of(clause.begin() + 1, clause.end(), is_false))
      network_.assume(clause[0], {Cause::kLearned, name});
  }

  // The oldest clause of over two literals and at most this glue that it has not named before.
  bool next_untried(i32 max_glue, u32& clause) {
    const Watched<T>& learned = network_.learned();
    while (untried_ < learned.size()) {
      clause = std::exchange(untried_, learned.after(untried_));
      if (learned.glue(clause) <= max_glue && learned.literals(clause).size() > 2) return true;
    }
    return false;
  }

  // The next reduction deletes the clause.
  void retire(u32 clause) { network_.learned().set_glue(clause, kRetired); }

  // Goes back to an empty trail, with nothing learned.
  void reset() {
    history_.truncate(0);
    network_.undo({});
    network_.forget_added();
    count_ = untried_ = 0;
    if (audit_) audit_->reset();
  }

 private:
  static constexpr size_t kFirstLimit = 4000, kLimitStep = 300, kMaxLimit = 60000;
  static constexpr size_t kMaxLiterals = 20'000'000;
  static constexpr i32 kCoreGlue = 2, kMiddleGlue = 6, kMiddleAge = 10000;
  static constexpr i32 kTimeMask = (1 << 30) - 1, kRetired = 1 << 30;

  void note_use(Cause cause) {
    if (cause.kind == Cause::kLearned) network_.learned().note_use(cause.index, now_);
  }

  // Deletes half of the clauses, and any that the root satisfies. The tiers are: causes of bounds,
  // which must stay; the lowest glue; low glue and a recent use; the rest. Age decides within one.
  void reduce() {
    Watched<T>& learned = network_.learned();
    std::vector<bool> is_cause(learned.size());
    network_.rename_learned(history_.settled(), [&](u32 clause) {
      is_cause[clause] = true;
      return clause;
    });
    std::vector<std::tuple<i32, i32, u32>> ranked;
    learned.each([&](u32 clause) {
      const auto literals = learned.literals(clause);
      const auto is_settled = [&](Literal<T> literal) { return history_.is_settled(literal); };
      const i32 glue = learned.glue(clause), age = (now_ - learned.last_use(clause)) & kTimeMask;
      const bool idle =
          glue == kRetired || std::any_of(literals.begin(), literals.end(), is_settled);
      if (idle && !is_cause[clause]) return;
      const i32 tier = glue <= kCoreGlue ? 1 : glue <= kMiddleGlue && age < kMiddleAge ? 2 : 3;
      ranked.emplace_back(is_cause[clause] ? 0 : tier, age, clause);
    });
    std::sort(ranked.begin(), ranked.end());

    std::vector<u32> kept;
    size_t literals = 0;
    for (const auto& [tier, age, clause] : ranked) {
      if (tier > 0 && (kept.size() >= limit_ / 2 || literals >= kMaxLiterals / 2)) break;
      kept.push_back(clause);
      literals += learned.literals(clause).size();
    }
    std::sort(kept.begin(), kept.end());
    std::vector<u32> renamed = kept;
    learned.retain(renamed, [&](Literal<T> literal) { return history_.is_settled(!literal); });
    network_.rename_learned(history_.settled(), [&](u32 clause) {
      return renamed[std::lower_bound(kept.begin(), kept.end(), clause) - kept.begin()];
    });
    const size_t tried = std::lower_bound(kept.begin(), kept.end(), untried_) - kept.begin();
    untried_ = tried < renamed.size() ? renamed[tried] : learned.size();
    count_ = lesser(kept.size(), limit_ / 2);
    limit_ = lesser(limit_ + limit_step_, kMaxLimit);
  }

  Propagation<T>& network_;
  History<T> history_;
  std::unique_ptr<Audit<T>> audit_;  // Null unless checking.
  Analyzer<T> analyzer_;
  const size_t limit_step_;  // The audit deletes often, so that small problems do.
  size_t limit_, count_ = 0;
  u32 untried_ = 0;
  i32 now_ = 0;  // Counts conflicts, and wraps.
};

}  // namespace turbo
