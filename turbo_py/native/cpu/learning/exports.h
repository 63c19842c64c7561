// What the workers have learned that is short enough for another engine: root bounds and binary
// clauses. All of it holds in the solutions that reach the shared cutoff.
#pragma once

#include <array>
#include <deque>
#include <mutex>
#include <vector>

#include "../state/trail.h"

namespace turbo {

class Exports {
 public:
  // Before the search. Only so many views mean anything to the other engine.
  void open(i32 views) { bounds_.assign(views, -kInfinity<i64>); }

  template <class T>
  void note_root(const T* store) {
    if (bounds_.empty()) return;
    const std::lock_guard lock(mutex_);
    for (size_t view = 0; view < bounds_.size(); ++view) raise(view, store[view]);
  }

  template <class T>
  void note_bound(Literal<T> literal) {
    if (!is_known(literal)) return;
    const std::lock_guard lock(mutex_);
    raise(literal.view, literal.bound);
  }

  template <class T>
  void note_clause(const std::vector<Literal<T>>& clause) {
    if (clause.size() == 1) note_bound(clause[0]);
    if (clause.size() != 2 || !is_known(clause[0]) || !is_known(clause[1])) return;
    const std::lock_guard lock(mutex_);
    clauses_.push_back({clause[0].view, clause[0].bound, clause[1].view, clause[1].bound});
    if (clauses_.size() > kCapacity) clauses_.pop_front();
  }

  // Copies the bounds, and hands over up to so many of the newest clauses. Returns how many.
  i32 take(i64* bounds, i64* clauses, i32 capacity) {
    const std::lock_guard lock(mutex_);
    std::copy(bounds_.begin(), bounds_.end(), bounds);
    const i32 count = lesser<i32>(capacity, clauses_.size());
    for (auto each = clauses_.end() - count; each != clauses_.end(); ++each) {
      clauses = std::copy(each->begin(), each->end(), clauses);
    }
    clauses_.clear();
    return count;
  }

 private:
  static constexpr size_t kCapacity = 4096;

  template <class T>
  bool is_known(Literal<T> literal) const {
    return size_t(literal.view) < bounds_.size();
  }

  void raise(size_t view, i64 bound) { bounds_[view] = greater(bounds_[view], bound); }

  std::mutex mutex_;
  std::vector<i64> bounds_;
  std::deque<std::array<i64, 4>> clauses_;
};

}  // namespace turbo
