// What a global constraint's propagator is, and what it works with. Every bound that it reads is
// within ±2^40, so it computes in 64 bits without overflow.
#pragma once

#include <algorithm>
#include <memory>

#include "../../lists.h"
#include "../problem.h"
#include "../state/history.h"

namespace turbo {

// What a propagator needs in order to explain an inference later, in its own terms.
struct Note {
  static constexpr i32 kListed = -1;  // The reason is ready, from literal `item` to `value`.

  i32 rule, item;
  i64 value;
};

struct InferenceMark {
  u32 notes, literals, words;
};

// The bounds as they are now. It keeps the cause of each that a propagator raises.
template <class T>
class Inferences {
 public:
  explicit Inferences(Trail<T>& trail) : trail_(trail) {}

  i64 low(i32 view) const { return trail_.low(view); }
  i64 high(i32 view) const { return trail_.high(view); }
  bool is_fixed(i32 view) const { return low(view) == high(view); }
  bool is_true(Literal<T> literal) const { return trail_.is_true(literal); }
  bool is_false(Literal<T> literal) const { return trail_.is_false(literal); }

  // These return false on a failure.
  bool infer(Literal<T> literal, Note note) {
    return is_true(literal) || trail_.set(literal, cause(note));
  }
  bool infer(i32 view, i64 bound, Note note) {
    return bound <= low(view) || infer({view, T(lesser(bound, high(view) + 1))}, note);
  }
  bool fail(Note note) { return trail_.refuse({Trail<T>::kWholeConstraint, 0}, cause(note)); }

  // Where a reason is hard to find again, it is listed at once: `need` each true bound, then
  // `listed` gives a note, which may serve many inferences.
  void need(Literal<T> literal) { literals_.push_back(literal); }
  void need(i32 view, i64 bound) { need({view, T(greater<i64>(bound, -kInfinity<T>))}); }
  Note listed() {
    spend(literals_.size() - closed_);
    return {Note::kListed, i32(std::exchange(closed_, literals_.size())), i64(literals_.size())};
  }

  // Changes a word of a propagator's state, until the search backtracks.
  void assign(u64& word, u64 value) { words_.push_back({&word, std::exchange(word, value)}); }

  // Counts simple operations, such as reading a bound.
  void spend(i64 operations) { operations_ += operations; }

 private:
  template <class>
  friend class Globals;

  Cause cause(Note note) {
    notes_.push_back({running_, note});
    return {Cause::kGlobal, u32(notes_.size() - 1)};
  }

  Trail<T>& trail_;
  std::vector<std::pair<i32, Note>> notes_;  // Each after its propagator.
  std::vector<Literal<T>> literals_;
  std::vector<std::pair<u64*, u64>> words_;
  size_t closed_ = 0;
  i64 operations_ = 0;
  i32 running_ = 0;
};

// The bounds just before an inference, and the reason that is being put together from them.
template <class T>
struct Past {
  const History<T>& history;
  i32 position;
  std::vector<Literal<T>>& reason;

  i64 low(i32 view) const { return history.low_before(view, position); }
  i64 high(i32 view) const { return -low(view ^ 1); }
  bool is_fixed(i32 view) const { return history.was_fixed(view, position); }
  bool is_true(Literal<T> literal) const { return low(literal.view) >= literal.bound; }
  bool is_false(Literal<T> literal) const { return is_true(!literal); }
  bool is_settled(i32 view, i64 bound) const { return history.root_low(view) >= bound; }
  bool is_settled(Literal<T> literal) const { return history.is_settled(literal); }

  void need(Literal<T> literal) const { need(literal.view, literal.bound); }
  void need(i32 view, i64 bound) const {
    if (!is_settled(view, bound)) reason.push_back({view, T(bound)});
  }
};

template <class T>
class Global {
 public:
  virtual ~Global() = default;

  // Runs once all cheaper propagators are at their fixpoint, and again after its own changes.
  virtual bool propagate(Inferences<T>& now) = 0;

  // Why the literal follows. It may be weaker than the one inferred. Listed reasons need no call.
  virtual void explain(Note, Literal<T>, const Past<T>&) const {}

  // It runs when one of these views rises.
  std::vector<i32> watched;
  bool redundant = false;
  // Each worker runs a copy, which shares all that never changes.
  std::unique_ptr<Global> (*copy)(const Global&) = nullptr;

 protected:
  void watch(Span<const i32> views) { watched.insert(watched.end(), views.begin(), views.end()); }

  void watch_both_ways(Span<const i32> views) {
    for (const i32 view : views) watched.insert(watched.end(), {view, view ^ 1});
  }

  void watch(Span<const Literal<T>> literals, bool becoming) {
    for (const Literal<T>& literal : literals) watched.push_back(literal.view ^ !becoming);
  }
};

template <class T>
using GlobalList = std::vector<std::unique_ptr<Global<T>>>;

template <class Kind, class T, class... Given>
void add_global(GlobalList<T>& list, Given&&... given) {
  list.push_back(std::make_unique<Kind>(std::forward<Given>(given)...));
  list.back()->copy = [](const Global<T>& original) -> std::unique_ptr<Global<T>> {
    return std::make_unique<Kind>(static_cast<const Kind&>(original));
  };
}

// Owns the arrays that propagators and their copies refer to.
class Arrays {
 public:
  template <class Item>
  Span<Item> make(size_t size) {
    Item* items = new Item[size];
    kept_.emplace_back(items, std::default_delete<Item[]>());
    return {items, items + size};
  }

 private:
  std::vector<std::shared_ptr<void>> kept_;
};

// Defined in factory.cpp.
template <class T>
GlobalList<T> make_globals(const Problem& problem, Arrays& arrays);

}  // namespace turbo
