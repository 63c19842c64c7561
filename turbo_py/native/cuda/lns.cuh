// Large-neighbourhood search. An LNS block holds most decision variables at their values in the
// best solution, and searches the rest for a few failures. Until there is a solution, it draws the
// values. LNS blocks only find solutions: the other blocks cover the whole tree.
#pragma once

#include "cuda/store.cuh"

namespace turbo {

constexpr i32 kPatience = 64;

TURBO_INLINE bool is_lns_block(const Grid& grid) { return scratch().index >= grid.first_lns_block; }

// For the leader. A neighbourhood grows when it was searched to the end, and shrinks when not.
TURBO_INLINE void resize_neighbourhood(const Grid& grid, bool exhausted) {
  const float most = 2.0f * grid.decision_count;
  const float freedom = block().freedom * (exhausted ? 1.15f : 0.8f);
  block().freedom = freedom * most < 1 ? block().freedom : lesser(freedom, most);
}

// Which variables are free: each has a place on a circle, and those on a random arc are.
class Neighbourhood {
 public:
  TURBO_INLINE explicit Neighbourhood(const Grid& grid)
      : seed_(random_bits(grid.strategy.seed, scratch().index, grid.card, block().subproblem)),
        arc_(4e9f * (block().freedom / (block().freedom + 1))) {}

  TURBO_INLINE u64 random(i32 variable) const { return random_bits(seed_, variable, 0, 0); }

  // `index` is the variable's among `count`, and `offset` its value's among `width`.
  TURBO_INLINE bool frees(i32 variable, i32 index, i32 count, float offset, float width) const {
    const u32 kind = seed_ >> 62;
    const u32 place = kind == 0   ? u32(4e9f * index / count)     // A run of the model's order.
                      : kind == 1 ? u32(4e9f * (offset / width))  // A run of values.
                                  : u32(random(variable));
    return place - u32(seed_) < arc_;
  }

 private:
  const u64 seed_;
  const u32 arc_;
};

// By all threads, on the network's root. `newest` is as the leader read it from the Progress.
template <class Store>
TURBO_INLINE void hold_variables(const Store& store, u32 newest) {
  using T = typename Store::Bound;
  const Grid& grid = store.grid;
  const i64* centre = newest > 0 ? grid.solutions + u64(newest - 1) * grid.observed : grid.best;
  const Neighbourhood neighbourhood(grid);
  in_parallel(grid.decision_count, [&](i32 index) {
    const i32 variable = grid.decisions[index];
    const Interval<T> root = domain((const T*)grid.root, variable);
    const u64 width = u64(root.high) - u64(root.low) + 1;
    if (!centre && width >> 32) return;
    // Another block wrote the row: see Leader::publish.
    const T value = centre
                        ? T(greater<i64>(root.low, lesser<i64>(peek(centre[variable]), root.high)))
                        : T(root.low + i64((neighbourhood.random(variable) >> 32) * width >> 32));
    if (neighbourhood.frees(variable, index, grid.decision_count, u64(value) - u64(root.low),
                            width))
      return;
#pragma unroll 1
    for (i32 side = 0; side < 2; ++side) store.assume(2 * variable + side, side ? -value : value);
  });
}

}  // namespace turbo
