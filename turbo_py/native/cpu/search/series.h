// What the ways to pick the neighbourhoods of a series have in common.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "../problem.h"

namespace turbo {

// The literals and precedences that an LNS worker holds. The variables of `order` first get their
// least values, one after another.
struct Neighbourhood {
  void hold(i64 variable, const i64* solution) {
    views.insert(views.end(), {2 * variable, 2 * variable + 1});
    bounds.insert(bounds.end(), {solution[variable], -solution[variable]});
  }

  std::vector<i64> views, bounds, order;
  std::vector<Precedence> precedences;
  i64 ticks = 0;  // Of picking it.
};

using Places = std::vector<i32>;

inline Places all_places(i32 size) {
  Places all(size);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

// The standard library's distributions differ between compilers, and a run must be repeatable.
class Draws {
 public:
  explicit Draws(u64 seed) : seed_(seed) {}

  u64 bits() { return random_bits(seed_, 0, ++count_, 0); }
  i32 below(i32 end) { return bits() % end; }
  // Between 0 and 1, both excluded.
  double uniform() { return ((bits() >> 12) + 0.5) * 0x1p-52; }

  // So many different places below `size`, in random order.
  Places sample(i32 size, i32 count) {
    Places all = all_places(size);
    for (i32 i = 0; i < count; ++i) std::swap(all[i], all[i + below(size - i)]);
    all.resize(count);
    return all;
  }

 private:
  u64 seed_;
  i64 count_ = 0;
};

template <class Item, class Key>
void sort_by(std::vector<Item>& items, Key key) {
  const auto precedes = [&](const Item& a, const Item& b) { return key(a) < key(b); };
  std::stable_sort(items.begin(), items.end(), precedes);
}

// The decision variables in the order of their values, with ties in random order.
inline Places by_value(const Series& series, Draws& draws) {
  Places all = draws.sample(series.decision_count, series.decision_count);
  sort_by(all, [&](i32 place) { return series.solution[series.decisions[place]]; });
  return all;
}

}  // namespace turbo
