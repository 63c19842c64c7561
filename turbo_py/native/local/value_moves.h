// Moves on the sources that belong to no structure. Each returns whether it has changed anything.
#pragma once

#include "local/wishes.h"

namespace turbo {

// A part of an array.
struct Range {
  i32 first, count;
};

// As compile/local/groups.py builds it.
struct Groups {
  const i32* free;  // The sources.
  // The groups end to end. A group is sources that may trade values, such as those of a
  // permutation.
  const i32* members;
  const Range* group_of;  // For each member.
  // For each node, the free sources from which it must differ.
  const Range* conflicts_of;
  const i32* conflicts;
  i32 free_count, member_count;
};

class ValueMoves {
 public:
  TURBO_INLINE ValueMoves(Memory& memory, const Groups& groups, Assignment& values, Random& random)
      : groups_(groups),
        values_(values),
        random_(random),
        chain_(memory.cold.take<i32>(groups.free_count)) {}

  TURBO_INLINE void load(const i64* solution) {
    for (i32 place = 0; place < groups_.free_count; ++place) {
      const i32 source = groups_.free[place];
      values_.set(source,
                  clamped(solution[source], values_.node(source).low, values_.node(source).high));
    }
  }

  TURBO_INLINE bool change() {
    const Wish wish = any_change();
    values_.set(wish.node, wish.value);
    return true;
  }

  TURBO_INLINE Wish any_change() {
    return Wishes(values_, random_).away(groups_.free[random_.below(groups_.free_count)]);
  }

  TURBO_INLINE bool swap() {
    for (i32 tries = 0; tries < kSwapTries; ++tries) {
      const Span span = any_span(random_.one_in(4));
      const i64 one = values_[member(span.first)], other = values_[member(span.last)];
      if (one != other) return give(span.first, other) && give(span.last, one);
    }
    return false;
  }

  // The values of a span of a group turn round, so that those at one end go to the other.
  TURBO_INLINE bool reinsert() {
    const Span span = any_span(random_.one_in(2));
    const i32 size = span.last - span.first + 1;
    if (size < 3) return false;
    const i32 moved = random_.scale(size / 2), shift = random_.one_in(2) ? moved : size - moved;
    for (i32 place = 0; place < size; ++place) {
      const i64 value = values_.committed(member(span.first + (place + shift) % size));
      if (!give(span.first + place, value)) return false;
    }
    return true;
  }

  TURBO_INLINE bool reverse() {
    const Span span = any_span(random_.one_in(2));
    for (i32 place = span.first; place <= span.last; ++place) {
      if (!give(place, values_.committed(member(span.first + span.last - place)))) return false;
    }
    return span.last - span.first > 2;
  }

  // Two values trade places along a connected set of conflicts, so that no new conflict arises.
  TURBO_INLINE bool kempe_chain() {
    const Wish wish = any_change();
    const i64 both = values_[wish.node] + wish.value;
    values_.set(wish.node, wish.value);
    chain_[0] = wish.node;
    for (i32 done = 0, size = 1; done < size; ++done) {
      const Range conflicts = groups_.conflicts_of[chain_[done]];
      const i64 value = values_[chain_[done]];
      values_.ticks += conflicts.count / 4;
      for (i32 place = conflicts.first; place < conflicts.first + conflicts.count; ++place) {
        const i32 other = groups_.conflicts[place];
        if (values_[other] != value || values_.is_changed(other)) continue;
        if (!allows(other, both - value)) return false;
        values_.set(other, both - value);
        chain_[size++] = other;
      }
    }
    return true;
  }

 private:
  static constexpr i32 kSwapTries = 8;

  // Places among the members.
  struct Span {
    i32 first, last;
  };

  TURBO_INLINE i32 member(i32 place) const { return groups_.members[place]; }

  TURBO_OUTLINE Span any_span(bool is_short) {
    const i32 one = random_.below(groups_.member_count);
    const Range group = groups_.group_of[one];
    const i32 step = is_short ? random_.scale(group.count - 1) : 1 + random_.below(group.count - 1);
    const i32 other = group.first + (one - group.first + step) % group.count;
    ++values_.ticks;
    return {lesser(one, other), greater(one, other)};
  }

  TURBO_INLINE bool allows(i32 source, i64 value) const {
    return values_.node(source).low <= value && value <= values_.node(source).high;
  }

  TURBO_INLINE bool give(i32 place, i64 value) {
    if (!allows(member(place), value)) return false;
    values_.set(member(place), value);
    return true;
  }

  const Groups& groups_;
  Assignment& values_;
  Random& random_;
  i32* chain_;
};

}  // namespace turbo
