// Sorting for propagators, whose input is nearly sorted already.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "../../lists.h"

namespace turbo {

// The numbers from 0, kept in the order of keys that change little from one call to the next.
class Order {
 public:
  explicit Order(size_t count) : numbers_(count) { std::iota(numbers_.begin(), numbers_.end(), 0); }

  template <class Key>
  const std::vector<i32>& by(Key key) {
    i64 moves_left = 8 * numbers_.size();
    for (size_t sorted = 1; sorted < numbers_.size() && moves_left > 0; ++sorted) {
      const i32 number = numbers_[sorted];
      const i64 own = key(number);
      size_t place = sorted;
      for (; place > 0 && own < key(numbers_[place - 1]); --place)
        numbers_[place] = numbers_[place - 1];
      numbers_[place] = number;
      moves_left -= sorted - place;
    }
    if (moves_left <= 0) {
      std::stable_sort(numbers_.begin(), numbers_.end(),
                       [&](i32 a, i32 b) { return key(a) < key(b); });
    }
    return numbers_;
  }

 private:
  std::vector<i32> numbers_;
};

}  // namespace turbo
