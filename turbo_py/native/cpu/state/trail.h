// The bounds of all views, and the history of their changes.
#pragma once

#include <algorithm>
#include <unordered_map>
#include <utility>
#include <vector>

#include "../../interval.h"

namespace turbo {

// "view >= bound".
template <class T>
struct Literal {
  i32 view;
  T bound;

  Literal operator!() const { return {view ^ 1, T(1 - bound)}; }
  bool operator==(Literal other) const { return view == other.view && bound == other.bound; }
};

// The value of a view in a row of the variables' values.
inline i64 value_of(i32 view, const i64* row) { return view & 1 ? -row[view / 2] : row[view / 2]; }

// Why a bound rose. The index names the trigger of a short clause, the long or learned clause, the
// true literal of an at-most-one, the sum or derived sum, the edge of a precedence, the fixed
// variable of a disequality, the constraint of a rule, or the inference of a global.
struct Cause {
  enum Kind : u32 {
    kGiven,  // It holds in every solution that is still wanted.
    kDecision,
    kShortClause,
    kLongClause,
    kAtMostOne,
    kLearned,
    kSum,
    kDerived,
    kPrecedence,
    kDisequality,
    kRule,
    kGlobal
  };

  // Clauses set a fixed literal. The other propagators compute a bound.
  bool gives_whole_bound() const { return kind <= kLearned; }

  Kind kind : 4;
  u32 index : 28;
};

template <class T>
class Trail {
 public:
  struct Event {
    i32 view;
    T before, after;
    Cause cause;
  };

  // The views of failures that refuse no single bound.
  static constexpr i32 kWholeConstraint = -1, kCycle = -2;

  explicit Trail(std::vector<T> store) : store_(std::move(store)), events_(1024) {}

  const T* store() const { return store_.data(); }
  T low(i32 view) const { return store_[view]; }
  T high(i32 view) const { return -store_[view ^ 1]; }
  bool is_true(Literal<T> literal) const { return low(literal.view) >= literal.bound; }
  bool is_false(Literal<T> literal) const { return high(literal.view) < literal.bound; }

  bool is_open(Literal<T> literal) const { return !is_true(literal) && !is_false(literal); }

  size_t size() const { return size_; }
  const Event& operator[](size_t position) const { return events_[position]; }

  Cause& cause(size_t position) { return events_[position].cause; }

  // Returns false, and changes nothing, if the literal is false.
  [[gnu::always_inline]] bool set(Literal<T> literal, Cause cause) {
    if (is_true(literal)) return true;
    if (is_false(literal)) return refuse(literal, cause);
    if (size_ == capacity_) grow();
    events_[size_++] = {literal.view, store_[literal.view], literal.bound, cause};
    store_[literal.view] = literal.bound;
    return true;
  }

  // Records a failure.
  [[gnu::cold]] bool refuse(Literal<T> literal, Cause cause) {
    refused_ = {literal.view, literal.view < 0 ? T(0) : low(literal.view), literal.bound, cause};
    return false;
  }

  // The change that failed last.
  const Event& refused() const { return refused_; }

  // Makes all changes permanent.
  void forget() { size_ = 0; }

  const Event& pop() {
    const Event& event = events_[--size_];
    store_[event.view] = event.before;
    return event;
  }

  // Leaves one event per view in [start, stop), with the last cause, and returns where they end.
  // This bounds the memory of a propagation that creeps.
  size_t compact(size_t start, size_t stop) {
    std::unordered_map<i32, size_t> kept;
    size_t end = start;
    for (size_t position = start; position < stop; ++position) {
      const Event event = events_[position];
      const auto [found, first] = kept.try_emplace(event.view, end);
      if (first) events_[end++] = event;
      events_[found->second].after = event.after;
      events_[found->second].cause = event.cause;
    }
    std::copy(events_.begin() + stop, events_.begin() + size_, events_.begin() + end);
    size_ -= stop - end;
    return end;
  }

 private:
  [[gnu::noinline]] void grow() { events_.resize(capacity_ *= 2); }

  std::vector<T> store_;
  std::vector<Event> events_;
  Event refused_{};
  size_t size_ = 0, capacity_ = events_.size();
};

}  // namespace turbo
