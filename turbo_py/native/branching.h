// Variable and value choices. Read by the C++ and the CUDA compiler, so that both branch alike.
#pragma once

#include "interval.h"

namespace turbo {

// As in compile/strategy.py.
enum VariableChoice : i32 {
  kInputOrder,
  kFirstFail,
  kAntiFirstFail,
  kSmallest,
  kLargest,
  kOccurrence,
  kMostConstrained,
  kMaxRegret,
  kDomWDeg,
  kImpact,
};

enum ValueChoice : i32 {
  kIndomainMin,
  kIndomainMax,
  kIndomainMiddle,
  kIndomainMedian,
  kIndomainRandom,
  kIndomainSplit,
  kIndomainReverseSplit,
  kIndomainSplitRandom,
  kIndomainInterval,
  kOutdomainMin,
  kOutdomainMax,
  kOutdomainMedian,
  kOutdomainRandom,
};

// One place in the search order. The first slot whose variable is unfixed competes with the later
// ones up to its phase_end.
struct Slot {
  i32 variable, degree, holes_begin, holes_end;  // All that ranking reads of each, in 16 bytes.
  i32 phase_end, variable_choice, value_choice;
  i32 weighted;  // Whether it takes part in cpu/search/weights.h.
};

// Values that a variable cannot take while the Boolean `guard` is false; always, if guard < 0.
struct Hole {
  i64 low, high;
  i32 guard;
};

struct Strategy {
  const Slot* slots;
  const Hole* holes;  // Sorted by `low` within a slot.
  u64 seed;
  i32 slot_count;
  i32 witness_begin;  // Slots from here on only complete a solution: one completion is enough.
  i32 objective;      // The view to maximise, or -1.
};

// The branch "view >= bound" of a split.
struct Decision {
  i64 bound;
  i32 view;
  i32 slot;
  i32 first_unfixed;  // Earlier slots are fixed in the whole subtree.
  bool open;          // The opposite branch is still to be explored.
  bool pins;          // The opposite view is to be bounded next, which fixes the variable.

  TURBO_INLINE Decision opposite() const {
    return {1 - bound, view ^ 1, slot, first_unfixed, false, false};
  }
};

// A variable's bounds, less the holes that the network has established.
template <class T>
class Values {
 public:
  TURBO_INLINE Values(const Strategy& strategy, const Slot& slot, const T* store)
      : Values(strategy, slot, store, domain(store, slot.variable)) {}

  TURBO_INLINE Values(const Strategy& strategy, const Slot& slot, const T* store,
                      Interval<T> bounds)
      : begin_(strategy.holes + slot.holes_begin),
        end_(strategy.holes + slot.holes_end),
        store_(store),
        low(bounds.low),
        high(bounds.high) {}

  TURBO_INLINE u64 size() const { return count_to(high); }

  TURBO_INLINE u64 count_to(i64 limit) const {
    u64 count = u64(limit) - u64(low) + 1;
    each_gap([&](i64 first, i64 last) {
      if (first <= limit) count -= u64(lesser(last, limit)) - u64(first) + 1;
      return first <= limit;
    });
    return count;
  }

  TURBO_INLINE i64 nth(u64 rank) const {
    u64 value = u64(low) + rank;
    each_gap([&](i64 first, i64 last) {
      if (first > i64(value)) return false;
      value += u64(last) - u64(first) + 1;
      return true;
    });
    return i64(value);
  }

  // The mean of the bounds, rounded down.
  TURBO_INLINE i64 mean() const { return low + i64((u64(high) - u64(low)) / 2); }

  TURBO_INLINE i64 nearest_to_mean() const {
    const u64 rank = count_to(mean());
    const i64 below = nth(rank - 1), above = nth(rank);
    return u64(below) - u64(low) >= u64(high) - u64(above) ? below : above;
  }

  // The end of the first run of values, or the mean if there is only one run.
  TURBO_INLINE i64 first_run_end() const {
    i64 end = mean();
    each_gap([&](i64 first, i64) {
      end = first - 1;
      return false;
    });
    return end;
  }

 private:
  // Visits the missing values strictly between the bounds, in order, while `visit` returns true.
  template <class Visit>
  TURBO_INLINE void each_gap(Visit visit) const {
    i64 seen = low;
    for (const Hole* hole = begin_; hole != end_ && hole->low < high; ++hole) {
      const i64 last = lesser(hole->high, high - 1);
      if (last <= seen || (hole->guard >= 0 && domain(store_, hole->guard).high != 0)) continue;
      if (!visit(greater(hole->low, seen + 1), last)) return;
      seen = last;
    }
  }

  const Hole *begin_, *end_;
  const T* store_;

 public:
  const i64 low, high;
};

template <class T>
TURBO_INLINE bool can_split(const T* store, i32 variable) {
  return store[2 * variable] != -store[2 * variable + 1];
}

// The unfixed slot with the lowest rank is split; the earliest wins a tie.
// `failures` counts the failed branches on this slot.
template <class T>
TURBO_INLINE u64 rank(const Slot& slot, const Values<T>& values, u32 failures) {
  constexpr u64 kSign = 1ULL << 63, kWord = 0xffffffffULL;
  switch (slot.variable_choice) {
    case kFirstFail:
      return values.size();
    case kAntiFirstFail:
      return ~values.size();
    case kSmallest:
      return u64(values.low) ^ kSign;
    case kLargest:
      return u64(-values.high) ^ kSign;
    case kOccurrence:
      return kWord - u64(slot.degree);
    case kMostConstrained:
      return lesser(values.size(), kWord - 1) << 32 | (kWord - u64(slot.degree));
    case kMaxRegret:
      return ~(u64(values.nth(1)) - u64(values.low));
    case kDomWDeg:
      return (lesser(values.size(), kWord) << 31) / (1 + u64(slot.degree) + failures);
    case kImpact:
      return (kWord - failures) << 32 | lesser(values.size(), kWord - 1);
    default:
      return 0;
  }
}

// Random choices depend only on the seed and the domain, so that workers which share a tree agree
// on it. Each round is SplitMix64's. The seed has one to itself, lest a word make up for its
// change.
TURBO_INLINE u64 random_bits(u64 seed, i32 variable, i64 low, i64 high) {
  const u64 words[] = {0, u64(variable), u64(low), u64(high)};
  for (const u64 word : words) {
    seed += word + 0x9e3779b97f4a7c15ULL;
    seed = (seed ^ seed >> 30) * 0xbf58476d1ce4e5b9ULL;
    seed = (seed ^ seed >> 27) * 0x94d049bb133111ebULL;
    seed ^= seed >> 31;
  }
  return seed;
}

// The first branch for an unfixed slot.
template <class T>
TURBO_INLINE Decision split(const Strategy& strategy, const T* store, i32 index,
                            i32 first_unfixed) {
  const Slot& slot = strategy.slots[index];
  const Values<T> values(strategy, slot, store);
  const i64 low = values.low, high = values.high;
  const auto at_least = [&](i64 bound) {
    return Decision{bound, 2 * slot.variable, index, first_unfixed, true, false};
  };
  const auto at_most = [&](i64 bound, bool pins = false) {
    return Decision{-bound, 2 * slot.variable + 1, index, first_unfixed, true, pins};
  };
  const auto exactly = [&](i64 value) {
    return value == high ? at_least(value) : at_most(value, true);
  };
  const auto random = [&] { return random_bits(strategy.seed, slot.variable, low, high); };
  const auto without = [&](i64 value) {
    return value == low ? at_least(value + 1) : at_most(value - 1);
  };
  const auto median = [&] { return values.nth((values.size() - 1) / 2); };
  const auto any = [&] { return values.nth(random() % values.size()); };

  // An infinite domain is searched in finite windows: one around zero, then ever larger ones.
  const auto window_end = [](i64 from) {
    return from > kInfinity<i64> / 2 ? kInfinity<i64> - 1 : 2 * greater<i64>(from, 500);
  };
  if (!is_finite(T(low))) return at_least(-window_end(-high));
  if (!is_finite(T(high))) return at_most(window_end(low));

  switch (slot.value_choice) {
    case kIndomainMin:
      return at_most(low);
    case kIndomainMax:
      return at_least(high);
    case kIndomainMiddle:
      return exactly(values.nearest_to_mean());
    case kIndomainMedian:
      return exactly(median());
    case kIndomainRandom:
      return exactly(any());
    case kIndomainSplit:
      return at_most(values.mean());
    case kIndomainReverseSplit:
      return at_least(values.mean() + 1);
    case kIndomainSplitRandom:
      return random() & 1 ? at_most(values.mean()) : at_least(values.mean() + 1);
    case kIndomainInterval:
      return at_most(values.first_run_end());
    case kOutdomainMin:
      return at_least(low + 1);
    case kOutdomainMax:
      return at_most(high - 1);
    case kOutdomainMedian:
      return without(median());
    default:
      return without(any());
  }
}

// A value in the middle of an interval takes two splits: x <= v, then x >= v.
// Returns true, and the second split, if `last` was the first and v is still possible.
template <class T>
TURBO_INLINE bool pin(const Decision& last, const T* store, Decision& next) {
  if (!last.pins || store[last.view] != last.bound || !can_split(store, last.view / 2))
    return false;
  next = {-last.bound, last.view ^ 1, last.slot, last.first_unfixed, true, false};
  return true;
}

// Turns the path to a leaf into the path to the next open branch. Returns its length, 0 if none.
// Slots from `skip_from` on are not tried again.
TURBO_INLINE i32 next_branch(Decision* path, i32 depth, i32 skip_from) {
  while (depth > 0 && (!path[depth - 1].open || path[depth - 1].slot >= skip_from)) --depth;
  if (depth > 0) path[depth - 1] = path[depth - 1].opposite();
  return depth;
}

// Drops a closed branch that the last one makes redundant, so that stepping through a wide domain
// does not deepen the path. Returns the new length.
TURBO_INLINE i32 shorten(Decision* path, i32 depth) {
  if (depth < 2 || path[depth - 2].open || path[depth - 2].view != path[depth - 1].view)
    return depth;
  path[depth - 2] = path[depth - 1];
  return depth - 1;
}

}  // namespace turbo
