// Clauses that watch two of their literals: the problem's long ones, or the learned ones.
#pragma once

#include <algorithm>

#include "../../lists.h"
#include "../../portable.h"
#include "../state/trail.h"

namespace turbo {

template <class T>
class Watched {
 public:
  // `store` has the widest bounds that the views will have. What it propagates is of this `kind`.
  Watched(const i64* store, size_t views, Cause::Kind kind)
      : store_(store), views_(views), kind_(kind) {}

  // The first two literals are watched. Returns the clause's name, which `retain` may change.
  u32 add(const std::vector<Literal<T>>& literals, i32 glue = 0) {
    for (const Literal<T>& literal : literals) make_lists(literal.view ^ 1);
    const u32 clause = arena_.size();
    arena_.resize(clause + kHeader + literals.size());
    size_of(clause) = literals.size();
    arena_[clause].bound = glue;
    resume_at(clause) = 2;
    note_use(clause, 0);
    std::copy(literals.begin(), literals.end(), &arena_[clause + kHeader]);
    watch(clause, literals[0], literals[1]);
    watch(clause, literals[1], literals[0]);
    return clause;
  }

  bool has(i32 view) const { return !runs_.empty() && runs_[view].first != 0; }
  size_t size() const { return arena_.size(); }
  // The watches and literals read since the last call.
  u64 take_reads() { return std::exchange(reads_, 0); }
  i32 glue(u32 clause) const { return arena_[clause].bound; }
  void set_glue(u32 clause, i32 glue) { arena_[clause].bound = glue; }
  i32 last_use(u32 clause) const { return arena_[clause + 1].bound; }
  void note_use(u32 clause, i32 time) { arena_[clause + 1].bound = time; }

  // While a clause is the cause of a bound, that bound is its first literal.
  Span<const Literal<T>> literals(u32 clause) const {
    const Literal<T>* first = &arena_[clause + kHeader];
    return {first, first + arena_[clause].view};
  }

  // The next clause, or `size`.
  u32 after(u32 clause) const { return clause + kHeader + arena_[clause].view; }

  template <class Visit>
  void each(Visit visit) const {
    for (u32 clause = 0; clause < size(); clause = after(clause)) visit(clause);
  }

  void prefetch_lists(const typename Trail<T>::Event& event) const {
    if (!runs_.empty()) prefetch(&lists_[runs_[event.view].place(event.after)]);
  }

  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) {
    const Run run = runs_[event.view];
    const size_t last = run.place(event.after);
    for (size_t place = run.place(event.before + 1); place <= last; ++place) {
      if (!lists_[place].empty() && !visit(lists_[place], event, trail)) return false;
    }
    return true;
  }

  // Keeps these clauses alone, less their unwatched literals that `is_void`, and renames them.
  template <class IsVoid>
  void retain(std::vector<u32>& clauses, IsVoid is_void) {
    each([&](u32 clause) {
      for (const u32 i : {0, 1}) list(arena_[clause + kHeader + i]).clear();
    });
    const std::vector<Literal<T>> old = std::exchange(arena_, {});
    std::vector<Literal<T>> kept;
    for (u32& clause : clauses) {
      const Literal<T>*header = &old[clause], *first = header + kHeader;
      kept.assign(first, first + 2);
      std::remove_copy_if(first + 2, first + header->view, std::back_inserter(kept), is_void);
      clause = add(kept, header[0].bound);
      note_use(clause, header[1].bound);
    }
  }

 private:
  // Two cells precede a clause's literals: its size and glue; where to resume, and its last use.
  static constexpr u32 kHeader = 2;
  static constexpr u64 kMaxListsOfView = 64, kReadsOfClause = 4;

  // The clause's literal is false once the view reaches `threshold`.
  struct Watch {
    T threshold;
    u32 clause;
    Literal<T> blocker;
  };

  // A view has a run of lists, each for a range of thresholds, so a step visits few watches. Views
  // in no clause have the first two, which stay empty.
  struct Run {
    T least = 0;
    u32 first = 0;
    i32 shift = 63;

    size_t place(T threshold) const { return first + ((u64(threshold) - u64(least)) >> shift); }
  };

  i32& size_of(u32 clause) { return arena_[clause].view; }
  i32& resume_at(u32 clause) { return arena_[clause + 1].view; }

  void make_lists(i32 view) {
    if (has(view)) return;
    runs_.resize(views_);
    Run& run = runs_[view] = {T(store_[view] + 1), u32(lists_.size()), 0};
    const T most = greater<T>(-store_[view ^ 1], run.least);
    while (run.place(most) >= run.first + kMaxListsOfView) ++run.shift;
    lists_.resize(run.place(most) + 1);
  }

  std::vector<Watch>& list(Literal<T> watched) {
    const Literal<T> trigger = !watched;
    return lists_[runs_[trigger.view].place(trigger.bound)];
  }

  void watch(u32 clause, Literal<T> literal, Literal<T> blocker) {
    list(literal).push_back({(!literal).bound, clause, blocker});
  }

  // The watches that are due are listed first, without a branch, and their clauses fetched
  // together.
  bool visit(std::vector<Watch>& watches, const typename Trail<T>::Event& event, Trail<T>& trail) {
    reads_ += watches.size();
    if (due_.size() < watches.size()) due_.resize(2 * watches.size());
    u32* end = due_.data();
    for (u32 i = 0; i < watches.size(); ++i) {
      const Watch& each = watches[i];
      *end = i;
      end += !trail.is_true(each.blocker) & (event.before < each.threshold) &
             (each.threshold <= event.after);
    }
    for (const u32 i : Span<u32>{due_.data(), end}) prefetch(&arena_[watches[i].clause + 1]);
    // Last first, so that taking one out moves none that is still due.
    while (end != due_.data()) {
      Watch& current = watches[*--end];
      const u32 clause = current.clause;
      reads_ += kReadsOfClause;
      Literal<T>* literals = &arena_[clause + kHeader];
      if (literals[0] == !Literal<T>{event.view, current.threshold})
        std::swap(literals[0], literals[1]);
      current.blocker = literals[0];
      if (trail.is_true(literals[0])) continue;
      Literal<T>* other = find_unfalsified(clause, trail);
      if (!other) {
        if (!trail.set(literals[0], {kind_, clause})) return false;
      } else if (trail.is_true(*other)) {
        current.blocker = *other;
      } else {
        std::swap(literals[1], *other);
        current = watches.back();
        watches.pop_back();
        watch(clause, literals[1], literals[0]);
      }
    }
    return true;
  }

  // Goes round from the last find, so that a long clause is not read again and again.
  Literal<T>* find_unfalsified(u32 clause, const Trail<T>& trail) {
    Literal<T>* literals = &arena_[clause + kHeader];
    const i32 size = size_of(clause), start = resume_at(clause);
    for (i32 i = start; i < size; ++i) {
      if (!trail.is_false(literals[i])) return &literals[resume_at(clause) = i];
    }
    for (i32 i = 2; i < start; ++i) {
      if (!trail.is_false(literals[i])) return &literals[resume_at(clause) = i];
    }
    return nullptr;
  }

  const i64* store_;
  size_t views_;
  Cause::Kind kind_;
  std::vector<Run> runs_;  // By view.
  std::vector<std::vector<Watch>> lists_{2};
  std::vector<u32> due_;
  std::vector<Literal<T>> arena_;
  u64 reads_ = 0;
};

}  // namespace turbo
