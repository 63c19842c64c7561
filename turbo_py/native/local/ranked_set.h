// A set of numbers that finds its nth least: a bit for each, and a Fenwick tree of the counts
// of 32. Its bytes do not depend on the order of its changes, which lanes may make at the same
// time.
#pragma once

#include "local/memory.h"
#include "local/numbers.h"

namespace turbo {

class RankedSet {
 public:
  TURBO_INLINE RankedSet(Arena& arena, i32 limit)
      : words_(limit / 32 + 1),
        bits_(arena.take<u32>(words_)),
        counts_(arena.take<i32>(words_ + 1)) {}

  TURBO_INLINE i32 size() const { return counts_[0]; }

  TURBO_INLINE void insert(i32 number) {
    lanes::set_bits(bits_[number >> 5], 1u << (number & 31));
    count(number, 1);
  }

  TURBO_INLINE void erase(i32 number) {
    lanes::clear_bits(bits_[number >> 5], 1u << (number & 31));
    count(number, -1);
  }

  TURBO_INLINE i32 operator[](i32 rank) const {
    i32 word = 0;
    for (i32 step = 1 << highest_bit(words_); step > 0; step /= 2) {
      // Without a branch, which could not be predicted.
      const i32 skipped = counts_[lesser(word + step, words_)];
      const i32 mask = -i32(word + step <= words_ && skipped <= rank);
      word += step & mask;
      rank -= skipped & mask;
    }
    u32 bits = bits_[word];
    for (; rank > 0; --rank) bits &= bits - 1;
    return 32 * word + lowest_bit(bits);
  }

 private:
  TURBO_INLINE void count(i32 number, i32 change) {
    lanes::add(counts_[0], change);
    for (i32 place = (number >> 5) + 1; place <= words_; place += place & -place) {
      lanes::add(counts_[place], change);
    }
  }

  i32 words_;
  u32* bits_;
  i32* counts_;  // The size, and then the tree.
};

}  // namespace turbo
