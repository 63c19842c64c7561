// A block's bounds, and the trail that takes them back. No other block touches either, so their
// atomics have block scope.
//
// Bounds only rise, so the trail needs no order: undoing is an atomic minimum of its entries. It is
// a ring, which keeps the newest. To go back further, the search recomputes from the root.
#pragma once

#include "cuda/agenda.cuh"
#include "cuda/ptx.cuh"

namespace turbo {

// Places on the trail must not wrap.
constexpr u32 kMaxTrailSize = 1u << 30;

// A propagator's views are numbered x, -x, y, -y, z, -z.
constexpr i32 kViews = 6;

TURBO_INLINE i32 variable_of(const Constraint& c, i32 number) {
  return number < 2 ? c.x : number < 4 ? c.y : c.z;
}

template <class T>
TURBO_INLINE T bound_of(const Domains<T>& domains, i32 number) {
  const Interval<T> values = number < 2 ? domains.x : number < 4 ? domains.y : domains.z;
  return number & 1 ? -values.high : values.low;
}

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
    T low, minus_high;
    load_pair_in_block<kInSharedMemory>(pair_of(variable), low, minus_high);
    return {low, -minus_high};
  }

  TURBO_INLINE Domains<T> load(const Constraint& c) const {
    return {load(c.x), load(c.y), load(c.z)};
  }

  TURBO_INLINE Interval<T> load_view(i32 view) const {
    const Interval<T> values = load(view >> 1);
    return view & 1 ? -values : values;
  }

  // Returns true if it was this thread that raised the bound.
  TURBO_INLINE bool raise(i32 view, T bound) const {
    const T old = atomicMax_block(bounds() + view, bound);
    if (old < bound) record(reserve(1), view, old);
    return old < bound;
  }

  // The same for a propagator's six views. It returns a bit for each that it would raise, without
  // waiting to hear whether another thread was sooner. The thread must then announce them.
  TURBO_INLINE u32 tighten(const Constraint& c, const Domains<T>& before,
                           const Domains<T>& after) const {
    u32 raised = 0;
#pragma unroll
    for (i32 i = 0; i < kViews; ++i) {
      if (bound_of(after, i) <= bound_of(before, i)) continue;
      atomicMax_block(pair_of(variable_of(c, i)) + i % 2, bound_of(after, i));
      raised |= 1 << i;
    }
    return raised;
  }

  // Gives each raised view one entry on the trail, and may wake its readers outside the chunk. An
  // entry holds the bound as it was first read: whoever raises it first has read the one that the
  // node began with.
  TURBO_INLINE void announce(const Constraint& c, const Domains<T>& first, u32 raised, i32 chunk,
                             bool wakes) const {
    if (raised == 0) return;
    for (u32 place = reserve(__popc(raised)); raised != 0; raised &= raised - 1) {
      const i32 number = __ffs(raised) - 1, view = 2 * variable_of(c, number) + (number & 1);
      record(place++, view, bound_of(first, number));
      if (wakes) agenda().add_readers(view, chunk);
    }
  }

  // Outside propagation: a barrier follows.
  TURBO_INLINE void assume(i32 view, i64 bound) const {
    if (raise(view, T(bound))) agenda().add_readers(view);
  }

  // A flag is kept and undone like a bound. It only saves work, so an old value does no harm.
  // There is one for each chunk that is entailed, then one for each 32 slots that are fixed.
  TURBO_INLINE bool has_flag(i32 number) const {
    return load_in_block<kInSharedMemory>(bounds() + flag(number)) != 0;
  }
  TURBO_INLINE void set_flag(i32 number) const { raise(flag(number), 1); }

  // These five are for the leader.
  TURBO_INLINE bool has_trail() const { return block().trail_size <= block().trail_limit; }
  TURBO_INLINE void lose_trail() const { block().trail_size = block().trail_limit + 1; }

  // Before a decision at this depth. A node may fill the ring only once, or its threads would race.
  TURBO_INLINE u32 mark(i32 depth) const {
    if (!has_trail() || block().trail_size > kMaxTrailSize) {
      block().trail_size = block().trail_floor = 0;
      block().trailed_from = depth;
    }
    open_trail(block().trail_size);
    return block().trail_size;
  }

  // Whether the trail reaches back to the mark of a level of the path.
  TURBO_INLINE bool reaches(i32 level, u32 mark) const {
    return has_trail() && level >= block().trailed_from && mark >= block().trail_floor &&
           block().trail_size - mark <= grid.trail_capacity;
  }

  // The block must then undo the entries from the mark to scratch().from.
  TURBO_INLINE void cut_trail(u32 mark) const {
    const u32 size = scratch().from = block().trail_size, capacity = grid.trail_capacity;
    block().trail_floor = greater(block().trail_floor, greater(size, capacity) - capacity);
    block().trail_size = mark;
    open_trail(mark);
  }

  // The rest is run by all threads, between barriers.
  TURBO_INLINE void undo(u32 from, u32 to) const {
    in_parallel(to - from, [&](i32 i) {
      const Change<T> change = entry(from + i);
      atomicMin_block(bounds() + change.view, change.old_bound);
    });
    agenda().clear();
  }

  // That of the subproblem, if it is saved, or else that of the network.
  TURBO_INLINE void load_root() const {
    const bool saved = block().rooted;
    copy_store(bounds(), saved ? own(grid.trails) : (const T*)grid.root);
    saved || grid.root_is_fixpoint ? agenda().clear() : agenda().fill();
  }

  // Only a search without a trail has the room.
  TURBO_INLINE void save_subproblem_root() const { copy_store(own(grid.trails), bounds()); }

  TURBO_INLINE void suspend() const {
    if (kInSharedMemory) copy_store(own(grid.stores), bounds());
    agenda().save();
  }

  TURBO_INLINE void resume() const {
    if (kInSharedMemory) copy_store(bounds(), own(grid.stores));
    agenda().load();
  }

  const Grid& grid;

 private:
  struct alignas(16) Line {
    i64 halves[2];
  };

  TURBO_INLINE void copy_store(T* to, const T* from) const {
    copy((Line*)to, (const Line*)from, u32(grid.store_size) / (sizeof(Line) / sizeof(T)));
  }

  // In one multiplication.
  TURBO_INLINE T* pair_of(u32 variable) const { return ((T(*)[2])bounds())[variable]; }

  TURBO_INLINE static T* after_scratch() { return (T*)(&scratch() + 1); }
  TURBO_INLINE T* own(void* stores) const { return part((T*)stores, grid.store_size); }

  // For the leader.
  TURBO_INLINE void open_trail(u32 mark) const { block().trail_limit = mark + grid.trail_capacity; }

  // The first of so many places. Only an overflow that has happened can be seen, and looking for
  // it keeps the size from wrapping.
  TURBO_INLINE u32 reserve(u32 count) const {
    const u32 limit = block().trail_limit;
    return peek(block().trail_size) <= limit ? atomicAdd(&block().trail_size, count) : limit;
  }

  TURBO_INLINE void record(u32 place, i32 view, T old_bound) const {
    if (place < block().trail_limit) entry(place) = {view, old_bound};
  }

  TURBO_INLINE Change<T>& entry(u32 place) const {
    const u32 capacity = grid.trail_capacity;
    return part((Change<T>*)grid.trails, capacity)[place & (capacity - 1)];
  }

  TURBO_INLINE i32 flag(i32 number) const { return 2 * grid.variable_count + number; }
};

}  // namespace turbo
