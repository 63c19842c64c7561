// A block's bounds, and the trail that takes them back.
//
// Bounds only rise, so the trail needs no order: undoing is an atomic minimum of its entries. When
// it overflows it is lost, and the search falls back on the subproblem's root.
#pragma once

#include "cuda/agenda.cuh"

namespace turbo {

template <class T>
struct alignas(2 * sizeof(T)) Change {
  T view, old_bound;
};

template <class T, bool kInSharedMemory>
class Store {
 public:
  using Bound = T;

  TURBO_INLINE explicit Store(const Grid& grid) : grid(grid) {}

  TURBO_INLINE T* bounds() const { return kInSharedMemory ? after_scratch() : own(grid.stores); }

  TURBO_INLINE Agenda agenda() const {
    return {grid, (u32*)(after_scratch() + (kInSharedMemory ? grid.store_size : 0))};
  }

  // Safe while others raise bounds: an old bound is a weaker one, and its readers are due again.
  TURBO_INLINE Interval<T> load(i32 variable) const {
    return {peek(bounds()[2 * variable]), -peek(bounds()[2 * variable + 1])};
  }

  // Returns true if it was this thread that raised the bound.
  TURBO_INLINE bool raise(i32 view, T bound) const {
    const T old = atomicMax(bounds() + view, bound);
    // Only an overflow that has happened can be seen, and the check keeps the size from wrapping.
    if (old < bound && peek(block().trail_size) <= grid.trail_capacity) {
      const u32 place = atomicAdd(&block().trail_size, 1u);
      if (place < grid.trail_capacity) trail()[place] = {view, old};
    }
    return old < bound;
  }

  // Outside propagation: a barrier follows.
  TURBO_INLINE void assume(i32 view, i64 bound) const {
    if (raise(view, T(bound))) agenda().add_readers(view);
  }

  // The flag of a chunk is kept and undone like a bound. An old value only costs a round.
  TURBO_INLINE bool is_entailed(i32 chunk) const { return peek(bounds()[flag(chunk)]) != 0; }
  TURBO_INLINE void set_entailed(i32 chunk) const { raise(flag(chunk), 1); }

  // These two are for the leader.
  TURBO_INLINE bool has_trail() const { return block().trail_size <= grid.trail_capacity; }
  TURBO_INLINE void lose_trail() const { block().trail_size = grid.trail_capacity + 1; }

  // The rest is run by all threads, between barriers.
  TURBO_INLINE void undo(u32 from, u32 to) const {
    in_parallel(to - from, [&](i32 i) {
      const Change<T> change = trail()[from + i];
      atomicMin(bounds() + change.view, change.old_bound);
    });
    agenda().clear();
  }

  // The network's root need not be a fixpoint.
  TURBO_INLINE void load_root() const {
    copy(bounds(), (const T*)grid.root, grid.store_size);
    agenda().fill();
  }

  TURBO_INLINE void save_subproblem_root() const {
    copy(own(grid.subproblem_roots), bounds(), grid.store_size);
  }

  TURBO_INLINE void load_subproblem_root() const {
    copy(bounds(), own(grid.subproblem_roots), grid.store_size);
    agenda().clear();
  }

  TURBO_INLINE void suspend() const {
    if (kInSharedMemory) copy(own(grid.stores), bounds(), grid.store_size);
    agenda().save();
  }

  TURBO_INLINE void resume() const {
    if (kInSharedMemory) copy(bounds(), own(grid.stores), grid.store_size);
    agenda().load();
  }

  const Grid& grid;

 private:
  TURBO_INLINE static T* after_scratch() { return (T*)(&scratch() + 1); }
  TURBO_INLINE T* own(void* stores) const { return part((T*)stores, grid.store_size); }
  TURBO_INLINE Change<T>* trail() const {
    return part((Change<T>*)grid.trails, grid.trail_capacity);
  }
  TURBO_INLINE i32 flag(i32 chunk) const { return 2 * grid.variable_count + chunk; }
};

}  // namespace turbo
