// What the CPU has shown at its root: bounds, binary clauses and cuts. The host may replace them
// between slices. They only prune, so a node gives them one pass, and not a fixpoint.
#pragma once

#include "cuda/store.cuh"

namespace turbo {

// Each of these returns false on a failure.

// Two threads may empty a domain from its two ends. After the fence, one of them notices.
template <class Store>
TURBO_INLINE bool impose(const Store& store, i32 view, i64 bound) {
  const auto before = store.load_view(view);
  if (bound <= before.low || bound > before.high) return bound <= before.high;
  store.assume(view, bound);
  __threadfence_block();
  return !store.load_view(view).empty();
}

template <class Store>
TURBO_INLINE bool impose_either(const Store& store, Literal one, Literal other) {
  const bool denied = one.bound > store.load_view(one.view).high;
  if (!denied && other.bound <= store.load_view(other.view).high) return true;
  const Literal left = denied ? other : one;
  return impose(store, left.view, left.bound);
}

TURBO_INLINE i64 total_of_warp(i64 value) {
#pragma unroll 1
  for (i32 step = 1; step < kWarpSize; step *= 2) {
    value += __shfl_sync(kWholeWarp, value, lane() ^ step);
  }
  return value;
}

// By a whole warp. A bound that rises between the two loops only weakens the second.
template <class Store>
TURBO_INLINE bool impose_cut(const Store& store, Cut cut) {
  const ClampedTerm* terms = store.grid.cut_terms;
  i64 total = 0;
#pragma unroll 1
  for (i32 i = cut.begin + lane(); i < cut.end; i += kWarpSize) {
    total += terms[i].value(store.load_view(terms[i].view).low);
  }
  const i64 slack = cut.limit - total_of_warp(total);
  bool holds = slack >= 0;
#pragma unroll 1
  for (i32 i = cut.begin + lane(); holds && i < cut.end; i += kWarpSize) {
    const ClampedTerm& term = terms[i];
    const i64 low = term.at(store.load_view(term.view).low);
    if (term.coefficient * (term.cap - low) <= slack) continue;
    holds = impose(store, term.view ^ 1, -(low + i64(u64(slack) / u64(term.coefficient))));
  }
  return holds;
}

// By all threads, which get the same answer. It ends with a barrier.
template <class Store>
TURBO_INLINE bool impose_imports(const Store& store, bool with_bounds) {
  const Grid& grid = store.grid;
  bool holds = true;
  in_parallel(with_bounds ? grid.bound_count : 0, [&](i32 i) {
    holds &= impose(store, grid.known_bounds[i].view, grid.known_bounds[i].bound);
  });
  in_parallel(grid.clause_count, [&](i32 i) {
    holds &= impose_either(store, grid.clauses[2 * i], grid.clauses[2 * i + 1]);
  });
  for (i32 i = threadIdx.x / kWarpSize; i < grid.cut_count; i += blockDim.x / kWarpSize) {
    holds &= impose_cut(store, grid.cuts[i]);
  }
  return count_votes(!holds) == 0;
}

}  // namespace turbo
