// Clauses that watch two of their literals: the problem's long ones, or the learned ones.
#pragma once

#include <algorithm>

#include "../../lists.h"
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

  bool has(i32 view) const { return !first_list_.empty() && first_list_[view] != 0; }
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

  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) {
    List* const lists = &lists_[first_list_[event.view]];
    const size_t last = lists->place(event.after);
    for (size_t place = lists->place(event.before + 1); place <= last; ++place) {
      if (!lists[place].watches.empty() && !visit(lists[place].watches, event, trail)) return false;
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

  // A view has a run of these, each for a range of thresholds, so a step visits few watches.
  struct List {
    std::vector<Watch> watches;
    T least;
    i32 shift;

    size_t place(T threshold) const { return (u64(threshold) - u64(least)) >> shift; }
  };

  i32& size_of(u32 clause) { return arena_[clause].view; }
  i32& resume_at(u32 clause) { return arena_[clause + 1].view; }

  void make_lists(i32 view) {
    if (has(view)) return;
    first_list_.resize(views_);
    first_list_[view] = lists_.size();
    List list{{}, T(store_[view] + 1), 0};
    const T most = greater<T>(-store_[view ^ 1], list.least);
    while (list.place(most) >= kMaxListsOfView) ++list.shift;
    lists_.resize(lists_.size() + list.place(most) + 1, list);
  }

  std::vector<Watch>& list(Literal<T> watched) {
    const Literal<T> trigger = !watched;
    List* const lists = &lists_[first_list_[trigger.view]];
    return lists[lists->place(trigger.bound)].watches;
  }

  void watch(u32 clause, Literal<T> literal, Literal<T> blocker) {
    list(literal).push_back({(!literal).bound, clause, blocker});
  }

  bool visit(std::vector<Watch>& watches, const typename Trail<T>::Event& event, Trail<T>& trail) {
    reads_ += watches.size();
    for (size_t i = 0; i < watches.size(); ++i) {
      Watch& current = watches[i];
      if (trail.is_true(current.blocker)) continue;
      if (current.threshold > event.after || current.threshold <= event.before) continue;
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
        watches[i--] = watches.back();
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
  std::vector<u32> first_list_;  // By view; 0 for the many that are in no such clause.
  std::vector<List> lists_{1};
  std::vector<Literal<T>> arena_;
  u64 reads_ = 0;
};

}  // namespace turbo
