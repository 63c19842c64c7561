// A complete search. What it learns holds for every solution better than the incumbent, so it is
// kept from task to task, and the shortest clauses go to the other restart searches.
#pragma once

#include "learner.h"
#include "probing.h"
#include "vivify.h"

namespace turbo {

template <class T>
class RestartSearch final : public Learner<T> {
 public:
  RestartSearch(const Problem& problem, SharedState& shared)
      : Learner<T>(problem, shared),
        prober_(problem, network_, learning_),
        vivifier_(network_, learning_),
        reader_(shared.sharing().join()) {}

  void begin(const SearchTask& task) override {
    this->start(task);
    if (task.resumes) return;
    for (i32 i = 0; i < task.literal_count && !task.implied; ++i) {
      this->assumptions_.push_back(this->literal_of_task(i));
    }
    probing_ = task.probing_ticks;
    report_.probed_literals = report_.implied_bounds = 0;
    if (!task.improves) return;
    this->demand(shared_.cutoff());
    shared_.sharing().collect(reader_, imported_);
  }

 private:
  using typename Learner<T>::Literals;
  using Learner<T>::learning_;
  using Learner<T>::network_;
  using Learner<T>::report_;
  using Learner<T>::shared_;

  static constexpr size_t kAlwaysShared = 5, kMaxShared = 30;
  static constexpr i32 kMaxSharedGlue = 5;
  // The author's glue means little to another worker, which keeps a clause while it uses it.
  static constexpr i32 kImportedGlue = 3;

  bool prepare() override {
    share_root_bounds();
    this->commit();
    this->note_dual_bound(network_.trail(), this->objective_, this->cutoff_);
    if (!imported_.empty()) {
      import_clauses();
      return false;
    }
    if (probing_ > 0) {
      this->task_.implied ? list_implied() : probe();
      return false;
    }
    return !(this->task_.improves && vivifier_.is_due(this->ticks()) && vivify());
  }

  // False if there is no clause to try.
  bool vivify() {
    const i64 ticks =
        vivifier_.vivify_next([&](const Literals& clause, i32 glue) { share(clause, glue); });
    this->ticks_left_ -= ticks;
    report_.propagations += ticks;
    return ticks > 0;
  }

  void refute() override {
    learning_.check({});
    shared_.finish_all();
    report_.outcome = kRefuted;
  }

  void share(const Literals& clause, i32 glue) override {
    if (clause.size() > (glue <= kMaxSharedGlue ? kMaxShared : kAlwaysShared)) return;
    if (std::any_of(clause.begin(), clause.end(), [&](Literal<T> each) { return is_own(each); }))
      return;
    shared_.exports().note_clause(clause);
    shared_.sharing().publish(reader_.number, clause, kImportedGlue);
  }

  // A refuted leaf of the shared tree becomes a clause for all, this worker too. The tree's proof
  // is then one that some worker finds by propagating those.
  void note_core() override {
    if (!this->task_.shares_core) return;
    Literals clause;
    for (size_t i = this->assumptions_.size(); i-- > 0;) {
      const Literal<T> denial = !this->assumptions_[i];
      const auto has_view = [&](Literal<T> each) { return each.view == denial.view; };
      if (!this->task_.core[i]) continue;
      const auto same = std::find_if(clause.begin(), clause.end(), has_view);
      if (same == clause.end())
        clause.push_back(denial);
      else
        same->bound = lesser(same->bound, denial.bound);
    }
    learning_.check(clause);
    shared_.sharing().publish(ClauseSharing::kNobody, clause, 1);
  }

  bool is_own(Literal<T> literal) const { return literal.view / 2 >= this->problem_.shared_count; }

  // Restart searches get those that they could not find by themselves.
  void share_root_bounds() {
    const Trail<T>& trail = network_.trail();
    for (size_t at = 0; at < trail.size(); ++at) {
      const Literal<T> bound{trail[at].view, trail[at].after};
      if (!is_own(bound)) shared_.exports().note_bound(bound);
      if (trail[at].cause.kind == Cause::kDerived) share({bound}, 1);
    }
  }

  // A clause may rest on a better solution than this worker has heard of, so the cutoff comes too.
  void import_clauses() {
    this->demand(shared_.cutoff());
    const Trail<T>& trail = network_.trail();
    Literals clause;
    for (const ClauseSharing::Clause& shared : imported_) {
      clause.clear();
      for (const Literal<i64>& literal : shared.literals)
        clause.push_back({literal.view, T(literal.bound)});
      learning_.trust(clause);
      const auto is_true = [&](Literal<T> literal) { return trail.is_true(literal); };
      if (std::any_of(clause.begin(), clause.end(), is_true)) continue;
      const auto open_end = std::partition(clause.begin(), clause.end(), [&](Literal<T> literal) {
        return !trail.is_false(literal);
      });
      clause.resize(greater<size_t>(open_end - clause.begin(), 1));
      learning_.store(clause, lesser<i32>(clause.size(), shared.glue));
    }
    imported_.clear();
  }

  void probe() {
    const i64 ticks = prober_.probe_next([&](Literal<T> bound) {
      ++report_.probed_bounds;
      share({bound}, 1);
    });
    spend_on_probing(ticks, prober_.came_round());
  }

  void list_implied() {
    const SearchTask& task = this->task_;
    const i32 place = report_.probed_literals++;
    i32& count = report_.implied_bounds;
    const auto list = [&](Literal<T> bound) {
      if (count < task.implied_room) task.implied[count++] = {place, bound.view, bound.bound};
    };
    const auto found = [&](Literal<T> bound) { share({bound}, 1); };
    const i64 ticks = prober_.follow(this->literal_of_task(place), list, found);
    spend_on_probing(ticks, place + 1 == task.literal_count || count == task.implied_room);
  }

  void spend_on_probing(i64 ticks, bool is_done) {
    probing_ = is_done ? 0 : probing_ - ticks;
    this->ticks_left_ -= ticks;
    report_.propagations += ticks;
  }

  Prober<T> prober_;
  Vivifier<T> vivifier_;
  i64 probing_ = 0;  // Ticks left for it.
  ClauseSharing::Reader reader_;
  std::vector<ClauseSharing::Clause> imported_;
};

}  // namespace turbo
