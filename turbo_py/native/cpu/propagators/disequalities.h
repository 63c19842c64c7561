// x != y + k. Fixing a variable marks one value of each neighbour, and bounds step over marks.
// That prunes exactly as the interval rule does, without visiting every neighbour at every step.
#pragma once

#include "../../lists.h"
#include "../../portable.h"
#include "../problem.h"
#include "../state/trail.h"

namespace turbo {

template <class T>
class Disequalities {
 public:
  Disequalities(const Problem& problem, const Trail<T>& trail) : origins_(problem.variable_count) {
    neighbours_.build(problem.variable_count, [&](auto add) {
      for (i32 i = 0; i < problem.disequality_count; ++i) {
        const i64* row = problem.disequalities + 3 * i64(i);
        add(row[1], {i32(row[0]), T(row[2])});
        add(row[0], {i32(row[1]), T(-row[2])});
      }
    });
    for (i32 v = 0; v < problem.variable_count; ++v) {
      if (neighbours_[v].empty()) continue;
      origins_[v] = i64(culprits_.size()) - trail.low(2 * v);
      // One unmarked place past each end stops the stepping.
      culprits_.resize(culprits_.size() + (trail.high(2 * v) - trail.low(2 * v)) + 2, kNone);
    }
    marked_.resize(culprits_.size() / 64 + 1);
  }

  bool has(i32 view) const { return !neighbours_[view / 2].empty(); }
  size_t mark_count() const { return marks_.size(); }

  // The fixed variable that excludes a marked value of a view.
  i32 culprit(i32 view, i64 value) const {
    return culprits_[origins_[view / 2] + (view & 1 ? -value : value)];
  }

  // Visits the marked values of a variable from `low` to `high`, in order.
  template <class Visit>
  void each_mark(i32 variable, i64 low, i64 high, Visit visit) const {
    const i64 origin = origins_[variable], first = origin + low, last = origin + high;
    for (i64 word = first / 64; word <= last / 64; ++word) {
      for (u64 bits = marked_[word]; bits; bits &= bits - 1) {
        const i64 place = 64 * word + lowest_bit(bits);
        if (first <= place && place <= last) visit(place - origin);
      }
    }
  }

  // Makes all marks permanent.
  void forget() { marks_.clear(); }

  void undo(size_t mark_count) {
    for (; marks_.size() > mark_count; marks_.pop_back()) put(marks_.back(), kNone);
  }

  // An encoding may have fixed a variable after its disequalities were posted.
  bool start(Trail<T>& trail) {
    for (size_t v = 0; v < origins_.size(); ++v) {
      if (!can_split(trail.store(), v) && !exclude(v, trail)) return false;
    }
    return true;
  }

  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) {
    if (trail.low(event.view) != event.after) return true;  // A later event stands for this one.
    const i32 variable = event.view / 2;
    const i64 step = event.view & 1 ? -1 : 1;
    const i32* culprit = &culprits_[origins_[variable] + step * event.after];
    if (*culprit != kNone) {
      const Cause first{Cause::kDisequality, u32(*culprit)};
      T bound = event.after + 1;
      for (; culprit[step] != kNone; culprit += step) ++bound;
      return trail.set({event.view, bound}, first);
    }
    return trail.high(event.view) != event.after || exclude(variable, trail);
  }

 private:
  static constexpr i32 kNone = -1;

  // It must differ from the list's variable plus `offset`.
  struct Neighbour {
    i32 variable;
    T offset;
  };

  void put(size_t place, i32 culprit) {
    culprits_[place] = culprit;
    marked_[place / 64] ^= 1ULL << place % 64;
  }

  bool exclude(i32 fixed, Trail<T>& trail) {
    const Cause cause{Cause::kDisequality, u32(fixed)};
    const i64 fixed_value = trail.low(2 * fixed);
    for (const Neighbour& neighbour : neighbours_[fixed]) {
      const i32 view = 2 * neighbour.variable;
      const i64 value = fixed_value + neighbour.offset, low = trail.low(view),
                high = trail.high(view);
      if (u64(value - low) > u64(high - low)) continue;
      if (value == low) {
        if (!trail.set({view, T(value + 1)}, cause)) return false;
      } else if (value == high) {
        trail.set({view ^ 1, T(1 - value)}, cause);
      } else if (const size_t place = origins_[neighbour.variable] + value;
                 culprits_[place] == kNone) {
        put(place, fixed);
        marks_.push_back(place);
      }
    }
    return true;
  }

  Lists<Neighbour> neighbours_;
  std::vector<i64> origins_;          // Value a of variable v has the place origins_[v] + a.
  std::vector<i32> culprits_{kNone};  // By place: the fixed variable that excludes the value.
  std::vector<size_t> marks_;         // The marked places, oldest first.
  std::vector<u64> marked_;           // A bit for each place.
};

}  // namespace turbo
