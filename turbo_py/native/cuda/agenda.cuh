// The chunks that are due to run, as one bit each. A chunk is 32 neighbouring propagators: a warp
// loads them in one coalesced read, and runs them together.
//
// A thread raises a bound, passes a fence, and then sets the bits of the bound's readers. A warp
// clears a bit, passes a fence, and then reads bounds. So a chunk either sees a new bound or is due
// again. Each bit is cleared atomically by one warp.
#pragma once

#include "cuda/block.cuh"

namespace turbo {

constexpr i32 kNoChunk = -1;

TURBO_INLINE i32 chunk_count(const Grid& grid) {
  return (grid.constraint_count + kWarpSize - 1) / kWarpSize;
}

class Agenda {
 public:
  TURBO_INLINE Agenda(const Grid& grid, u32* words) : grid_(grid), words_(words) {}

  TURBO_INLINE bool in_use() const { return grid_.skipping; }

  // These four are run by all threads, between barriers. The next slice may skip, if this did not.
  TURBO_INLINE void save() const {
    in_parallel(grid_.agenda_size, [&](i32 at) { saved()[at] = in_use() ? words_[at] : full(at); });
  }

  TURBO_INLINE void load() const { copy(words_, saved(), grid_.agenda_size); }

  TURBO_INLINE void clear() const {
    in_parallel(grid_.agenda_size, [&](i32 word) { words_[word] = 0; });
  }

  TURBO_INLINE void fill() const {
    in_parallel(grid_.agenda_size, [&](i32 word) { words_[word] = full(word); });
  }

  TURBO_INLINE void add(i32 chunk) const {
    if (in_use()) atomicOr(words_ + chunk / 32, 1u << chunk % 32);
  }

  TURBO_INLINE void add_readers(i32 view, i32 except = kNoChunk) const {
    if (!in_use()) return;
    const i32 end = grid_.reader_starts[view + 1];
#pragma unroll 1
    for (i32 entry = grid_.reader_starts[view]; entry < end; ++entry) {
      const Readers readers = grid_.readers[entry];
      const u32 own = readers.word == u32(except) / 32 ? 1u << u32(except) % 32 : 0;
      if (readers.bits != own) atomicOr(words_ + readers.word, readers.bits & ~own);
    }
  }

  // By a whole warp. Moves on to the next chunk that is due, round the end, and takes it.
  // It sees every bit that its own warp has set. Other warps answer for theirs.
  TURBO_INLINE bool take_next(i32& chunk) const {
    const u32 size = grid_.agenda_size, from = chunk + 1;
    for (u32 steps = 0; steps <= size;) {
      const u32 step = steps + lane(), beyond = from / 32 + step;
      const u32 word = lesser(beyond, beyond - size);
      const u32 due = word < size ? peek(words_[word]) : 0;
      const u32 bits = due & ~0u << (step == 0 ? from % 32 : 0);
      const u32 lanes = __ballot_sync(kWholeWarp, bits != 0);
      if (lanes == 0) {
        steps += kWarpSize;
      } else if (take_one(__ffs(lanes) - 1, word, bits, chunk)) {
        return true;
      }
    }
    return false;
  }

 private:
  TURBO_INLINE u32* saved() const { return part(grid_.agendas, grid_.agenda_size); }

  TURBO_INLINE u32 full(i32 word) const {
    return ~0u >> greater(32 * (word + 1) - chunk_count(grid_), 0);
  }

  // One of the bits that a lane has seen in its word. Other warps may have taken them all
  // meanwhile.
  TURBO_INLINE bool take_one(i32 taker, u32 word, u32 bits, i32& chunk) const {
    const bool takes = lane() == taker;
    do {
      const u32 bit = bits & -bits, before = takes ? atomicAnd(words_ + word, ~bit) : 0;
      if (__any_sync(kWholeWarp, before & bit)) {
        __threadfence_block();
        __syncwarp();
        chunk = __shfl_sync(kWholeWarp, i32(32 * word + 31 - __clz(bit)), taker);
        return true;
      }
      bits &= before;
    } while (__any_sync(kWholeWarp, bits != 0));
    return false;
  }

  const Grid& grid_;
  u32* const words_;
};

}  // namespace turbo
