// Conflict-driven branching. Each variable that took part in a conflict has an activity, and the
// bound with which it last did. The most active bound that is still open is decided next.
#pragma once

#include <vector>

#include "../state/trail.h"

namespace turbo {

template <class T>
class Activity {
 public:
  explicit Activity(size_t variables) : entries_(variables) {}

  void bump(Literal<T> literal) {
    Entry& entry = entries_[literal.view / 2];
    entry.literal = literal;
    if (entry.last_bump != increment_) entry.score += entry.last_bump = increment_;
    offer(literal.view / 2);
  }

  void decay() {
    increment_ /= kDecay;
    if (increment_ < 1e100) return;
    for (Entry& entry : entries_) entry.score *= 1e-100;
    increment_ *= 1e-100;
  }

  // Phase saving: a bound keeps the polarity that it last had.
  void remember(const typename Trail<T>::Event& event) {
    Literal<T>& literal = entries_[event.view / 2].literal;
    if (event.view == (literal.view ^ 1) && event.after >= (!literal).bound) literal = !literal;
  }

  // False if no bound is open. `level` is the number of decisions made.
  bool next(const Trail<T>& trail, i32 level, Literal<T>& literal) {
    for (; !heap_.empty(); pop(level)) {
      literal = entries_[heap_[0]].literal;
      if (!trail.is_true(literal) && !trail.is_false(literal)) return true;
    }
    return false;
  }

  // Level -1 is before the root.
  void backjump(i32 level) {
    for (; !closed_.empty() && closed_.back().level > level; closed_.pop_back()) {
      if (closed_.back().level == 0) entries_[closed_.back().variable].closed_at_root = false;
      offer(closed_.back().variable);
    }
  }

 private:
  static constexpr double kDecay = 0.95;
  static constexpr i32 kAbsent = -1;

  struct Entry {
    double score = 0, last_bump = 0;
    Literal<T> literal{-1, 0};
    i32 place = kAbsent;
    bool closed_at_root = false;  // It need not be listed for that again.
  };

  struct Closed {
    i32 variable, level;
  };

  double score_at(size_t place) const { return entries_[heap_[place]].score; }
  void put(size_t place, i32 variable) { entries_[heap_[place] = variable].place = place; }

  // Inserts the variable, or restores the heap's order after its score rose.
  void offer(i32 variable) {
    const Entry& entry = entries_[variable];
    size_t place = entry.place == kAbsent ? heap_.size() : entry.place;
    if (entry.place == kAbsent) heap_.push_back(variable);
    for (; place > 0 && score_at((place - 1) / 2) < entry.score; place = (place - 1) / 2) {
      put(place, heap_[(place - 1) / 2]);
    }
    put(place, variable);
  }

  void pop(i32 level) {
    if (level > 0 || !std::exchange(entries_[heap_[0]].closed_at_root, true))
      closed_.push_back({heap_[0], level});
    entries_[heap_[0]].place = kAbsent;
    const i32 last = heap_.back();
    heap_.pop_back();
    if (heap_.empty()) return;
    size_t place = 0;
    for (size_t child; (child = 2 * place + 1) < heap_.size(); place = child) {
      if (child + 1 < heap_.size() && score_at(child + 1) > score_at(child)) ++child;
      if (score_at(child) <= entries_[last].score) break;
      put(place, heap_[child]);
    }
    put(place, last);
  }

  std::vector<Entry> entries_;
  std::vector<i32> heap_;
  std::vector<Closed> closed_;  // Taken off the heap, with the level at which that happened.
  double increment_ = 1;
};

}  // namespace turbo
