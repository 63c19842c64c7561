// The lanes that evaluate one move together: one on the CPU, and a warp on the GPU, for which
// cuda/lanes.cuh has the same names.
//
// All lanes call `alone`, `decide` and `share`, and each of those ends with a meeting. What they
// compute must not depend on the order of the lanes, so that a walk is the same on both.
#pragma once

#ifdef __CUDACC__
#include "cuda/lanes.cuh"
#else

#include "interval.h"

// For a large function with several callers, of which the GPU keeps one copy.
#define TURBO_OUTLINE inline
// For a loop that the GPU does not unroll, since its registers would then spill.
#define TURBO_ROLLED

namespace turbo::lanes {

constexpr i32 kCount = 1;

inline i32 own() { return 0; }

// What any lane has written before, all may read afterwards.
inline void meet() {}

// The first lane takes the step.
template <class Step>
inline void alone(Step step) {
  step();
}

// The first lane's answer.
template <class Question>
inline bool decide(Question question) {
  return question();
}

// Takes a step for each item from 0 to count - 1.
template <class Step>
inline void share(i32 count, Step step) {
  for (i32 item = 0; item < count; ++item) step(item);
}

// The same for items that have parts. Where there are few, several lanes take one, and each gets
// its first part and the stride to its next.
template <class Step>
inline void share_parts(i32 count, Step step) {
  for (i32 item = 0; item < count; ++item) step(item, 0, 1);
}

// Lanes may apply these to one word at the same time. Each returns what was there.
template <class Word>
inline Word add(Word& word, Word amount) {
  return (word += amount) - amount;
}

inline u32 set_bits(u32& word, u32 bits) {
  const u32 old = word;
  word |= bits;
  return old;
}

inline void clear_bits(u32& word, u32 bits) { word &= ~bits; }
inline void lower(i32& word, i32 value) { word = lesser(word, value); }

}  // namespace turbo::lanes

#endif
