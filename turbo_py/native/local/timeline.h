// What is left of the cumulative resources over time, as a linked list of steps.
//
// The amounts of several resources share a word, each below a guard bit. So one subtraction takes a
// demand from them all, and a guard that it clears shows an overload.
#pragma once

#include "local/memory.h"
#include "local/numbers.h"

namespace turbo {

class Timeline {
 public:
  // A time, and the step that it lies in or starts.
  struct Moment {
    i64 time;
    i32 step;
  };

  // The capacities have their guards set.
  TURBO_INLINE Timeline(Arena& arena, i32 tasks, const u64* capacities, const u64* guards,
                        i32 words)
      : capacities_(capacities),
        guards_(guards),
        words_(words),
        steps_(arena.take<Step>(words ? 2 * tasks + 2 : 2)),
        left_(arena.take<u64>((2 * tasks + 2LL) * words)) {}

  TURBO_INLINE void clear() {
    steps_[0] = {-kFar, 1, -1};
    steps_[1] = {4 * kFar, 1, -1};
    TURBO_ROLLED
    for (i32 word = 0; word < words_; ++word) left_[word] = capacities_[word];
    count_ = 2;
  }

  // The first moment from `earliest` on at which a demand fits that is within the capacities. The
  // step of `earliest` may be any that starts no later.
  TURBO_INLINE Moment first_fit(Moment earliest, i64 duration, const u64* demand,
                                i64& ticks) const {
    i32 visits = 0;
    for (; steps_[steps_[earliest.step].next].start <= earliest.time; ++visits) {
      earliest.step = steps_[earliest.step].next;
    }
    for (i32 step = earliest.step; steps_[step].start < earliest.time + duration; ++visits) {
      const u64* left = left_ + i64(step) * words_;
      u64 overloads = ~(left[0] - demand[0]) & guards_[0];
      TURBO_ROLLED
      for (i32 word = 1; word < words_; ++word)
        overloads |= ~(left[word] - demand[word]) & guards_[word];
      step = steps_[step].next;
      // Without a branch, which could not be predicted.
      const i64 mask = -i64(overloads != 0);
      earliest.time += (steps_[step].start - earliest.time) & mask;
      earliest.step += (step - earliest.step) & mask;
    }
    ticks += visits * words_ / 4;
    return earliest;
  }

  // A task that ends when the step starts, or -1.
  TURBO_INLINE i32 ender(i32 step) const { return steps_[step].ender; }

  // Returns the step at which the task starts.
  TURBO_INLINE i32 occupy(i32 task, Moment start, i64 duration, const u64* demand) {
    const i32 first =
        steps_[start.step].start < start.time ? split(start.step, start.time) : start.step;
    i32 step = first;
    for (const i64 end = start.time + duration; steps_[step].start < end;
         step = steps_[step].next) {
      if (steps_[steps_[step].next].start > end) split(step, end);
      TURBO_ROLLED
      for (i32 word = 0; word < words_; ++word) left_[i64(step) * words_ + word] -= demand[word];
    }
    steps_[step].ender = task;
    return first;
  }

 private:
  struct Step {
    i64 start;
    i32 next, ender;
  };

  TURBO_INLINE i32 split(i32 step, i64 time) {
    const i32 later = count_++;
    steps_[later] = {time, steps_[step].next, -1};
    steps_[step].next = later;
    TURBO_ROLLED
    for (i32 word = 0; word < words_; ++word) {
      left_[i64(later) * words_ + word] = left_[i64(step) * words_ + word];
    }
    return later;
  }

  const u64 *capacities_, *guards_;
  i32 words_, count_ = 0;
  Step* steps_;
  u64* left_;
};

}  // namespace turbo
