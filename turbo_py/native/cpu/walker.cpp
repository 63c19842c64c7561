// A walker on the CPU.
#include "../local/walker.h"

#include <cstdlib>
#include <new>

namespace turbo {

// The model must outlive it. It is null if memory has run out.
TURBO_EXPORT Walker* turbo_walker_new(const LocalModel* model, u64 seed) {
  Arena measure(nullptr);
  measure.take<Walker>(1);
  Walker{measure, *model, seed};
  char* block = static_cast<char*>(std::calloc(measure.size(), 1));
  if (!block) return nullptr;
  Arena arena(block);
  Walker* place = arena.take<Walker>(1);
  Walker* walker = new (place) Walker(arena, *model, seed);
  walker->initialise();
  return walker;
}

TURBO_EXPORT void turbo_walker_load(Walker* walker, const i64* values, Origin origin) {
  walker->load(values, origin);
}

TURBO_EXPORT void turbo_walker_walk(Walker* walker, Stride* stride) { walker->walk(*stride); }

TURBO_EXPORT void turbo_walker_read(const Walker* walker, i64* values, i32 count) {
  for (i32 node = 0; node < count; ++node) values[node] = walker->value(node);
}

TURBO_EXPORT void turbo_walker_delete(Walker* walker) { std::free(walker); }

}  // namespace turbo
