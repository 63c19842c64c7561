// A walker on the CPU.
#include "../local/walker.h"

#include <cstdlib>

namespace turbo {

// The start of one allocation, whose rest is for trying moves.
struct CpuWalker {
  Stride stride;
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

TURBO_EXPORT void turbo_walker_walk(CpuWalker* own, Stride* stride) {
  Walker& walker = own->walker;
  own->stride = *stride;
  walker.begin_stride();
  for (u64 step = 0; walker.goes_on(); ++step) {
    walker.attempt(step);
    walker.conclude();
    walker.record(walker.trial());
  }
  walker.end_stride();
  *stride = own->stride;
}

TURBO_EXPORT void turbo_walker_read(const CpuWalker* own, i64* values, i32 count) {
  for (i32 node = 0; node < count; ++node) values[node] = own->walker.value(node);
}

TURBO_EXPORT void turbo_walker_delete(CpuWalker* own) { std::free(own); }

}  // namespace turbo
