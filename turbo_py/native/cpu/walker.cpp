// A walker on the CPU.
#include <cstdlib>

#include "annealing.h"

namespace turbo {

// The start of one allocation, whose rest is for trying moves.
struct CpuWalker {
  Stride stride;
  i64 moves;  // All that it has made or rejected.
  Walker walker;
};

TURBO_EXPORT void turbo_walker_measure(const LocalModel* model, Footprint* bytes) {
  Memory memory{Arena(nullptr), Arena(nullptr), Arena(nullptr), 0};
  Stride stride{};
  Walker{memory, *model, stride};
  *bytes = footprint_of(memory);
}

// The model and the state must outlive it. It is null if memory has run out.
TURBO_EXPORT void* turbo_walker_new(const LocalModel* model, i64* state) {
  Footprint bytes;
  turbo_walker_measure(model, &bytes);
  auto* own = static_cast<CpuWalker*>(std::calloc(sizeof(CpuWalker) + bytes.hot + bytes.cold, 1));
  if (!own) return nullptr;
  char* hot = reinterpret_cast<char*>(own + 1);
  Memory memory{Arena(reinterpret_cast<char*>(state)), Arena(hot), Arena(hot + bytes.hot), 0};
  new (&own->walker) Walker(memory, *model, own->stride);
  return own;
}

TURBO_EXPORT void turbo_walker_load(CpuWalker* own, const i64* values, Origin origin, u64 seed) {
  own->walker.load(values, origin, seed);
}

// It leaves the next stride's seed.
TURBO_EXPORT void turbo_walker_walk(CpuWalker* own, Stride* stride) {
  Walker& walker = own->walker;
  std::fill_n(stride->rises, kRises, 0);
  stride->move_ticks = stride->other_ticks = stride->violation_total = 0;
  own->stride = *stride;
  walker.begin_stride();
  u64 step = 0;
  for (; walker.goes_on(); ++step) {
    walker.attempt(step);
    walker.conclude();
    walker.record(walker.trial());
  }
  walker.end_stride();
  own->moves += step;
  *stride = own->stride;
  ++stride->seed;
}

// Makes strides for so many ticks, or until the run ends, it has a first solution, or there is
// nothing left to gain. Returns the ticks.
TURBO_EXPORT i64 turbo_walker_follow(CpuWalker* own, Annealing* run, Stride* stride, i64 ticks) {
  const i64 start = run->spent, end = lesser(start + ticks, run->ticks);
  const bool has_solution = stride->best_cost < kInfinity<i64>;
  do {
    run->plan(*stride);
    turbo_walker_walk(own, stride);
    run->note(stride, 1);
  } while (run->spent < end && stride->move_ticks >= stride->ticks &&
           has_solution == (stride->best_cost < kInfinity<i64>));
  return run->spent - start;
}

TURBO_EXPORT i64 turbo_walker_moves(const CpuWalker* own) { return own->moves; }

// For walkers on a card.
TURBO_EXPORT void turbo_annealing_plan(Annealing* run, Stride* stride) { run->plan(*stride); }

// Their strides point into the card, and are made to point to these copies.
TURBO_EXPORT void turbo_annealing_note(Annealing* run, Stride* strides, MoveRecord* records,
                                       i64* rises, i32 walkers) {
  for (i32 walker = 0; walker < walkers; ++walker) {
    strides[walker].moves = records + walker * kMoveKinds;
    strides[walker].rises = rises + walker * kRises;
  }
  run->note(strides, walkers);
}

TURBO_EXPORT void turbo_walker_read(const CpuWalker* own, i64* values, i32 count) {
  for (i32 node = 0; node < count; ++node) values[node] = own->walker.value(node);
}

TURBO_EXPORT void turbo_walker_delete(CpuWalker* own) { std::free(own); }

}  // namespace turbo
