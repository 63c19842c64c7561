// A table's tuples, and those that each value has. A value lists only the words in which it has
// tuples, so the memory is linear in the table.
#pragma once

#include "../../portable.h"
#include "arguments.h"

namespace turbo {

// What the constraints on one table share. Values are numbered across the columns.
struct Tuples {
  struct Word {
    u64 bits;
    u32 index;
  };

  template <class T>
  explicit Tuples(Arguments<T>& arguments)
      : sizes(arguments.numbers()), values(arguments.array()), cells(arguments.array()) {
    for (const i32 size : sizes) starts.push_back(starts.back() + size);
    supports.build(values.size(), [&](auto add) {
      std::vector<u64> bits(values.size());
      for (size_t first = 0; first < count(); first += 64) {
        const size_t begin = first * arity(), end = lesser(first + 64, count()) * arity();
        for (size_t at = begin; at < end; ++at) bits[cells[at]] |= 1ULL << (at / arity() - first);
        for (size_t at = begin; at < end; ++at) {
          if (bits[cells[at]]) add(cells[at], {std::exchange(bits[cells[at]], 0), u32(first / 64)});
        }
      }
    });
  }

  size_t arity() const { return sizes.size(); }
  size_t count() const { return cells.size() / arity(); }

  template <class Visit>
  void each_tuple(Word word, Visit visit) const {
    for (; word.bits; word.bits &= word.bits - 1) {
      visit(&cells[(64 * size_t(word.index) + lowest_bit(word.bits)) * arity()]);
    }
  }

  const Span<const i32> sizes;  // The values of each column.
  const Span<const i64> values, cells;
  std::vector<i32> starts{0};
  Lists<Word> supports;
};

}  // namespace turbo
