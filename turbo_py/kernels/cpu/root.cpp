// Root propagation for preprocessing: the interval rules on a network as it stands.
#include <new>

#include "../rules.h"
#include "export.h"
#include "table.h"

namespace turbo {
namespace {

// As in preprocess/propagate.py.
enum RootOutcome : i32 { kRootOutOfMemory = -1, kRootFailed, kRootStable, kRootOutOfSteps };

RootOutcome propagate_root(i64* low, i64* high, i32 variables, const Constraint* constraints,
                           i32 count, i64 steps) {
  Table<i32> readers;
  readers.build(variables, [&](auto add) {
    for (i32 i = 0; i < count; ++i) {
      for (const i32 v : {constraints[i].x, constraints[i].y, constraints[i].z}) {
        if (low[v] != high[v]) add(v, i);
      }
    }
  });
  Queue queue(count);
  for (i32 i = 0; i < count; ++i) queue.push(i);

  const auto load = [&](i32 v) { return Interval<i64>{low[v], high[v]}; };
  const auto tighten = [&](i32 v, Interval<i64> narrowed) {
    if (narrowed.low <= low[v] && narrowed.high >= high[v]) return true;
    low[v] = greater(low[v], narrowed.low);
    high[v] = lesser(high[v], narrowed.high);
    for (const i32 reader : readers[v]) queue.push(reader);
    return low[v] <= high[v];
  };
  for (; !queue.empty(); --steps) {
    if (steps == 0) return kRootOutOfSteps;
    const Constraint& c = constraints[queue.pop()];
    Domains<i64> d{load(c.x), load(c.y), load(c.z)};
    if (!narrow(c.op, d) || !tighten(c.x, d.x) || !tighten(c.y, d.y) || !tighten(c.z, d.z)) {
      return kRootFailed;
    }
  }
  return kRootStable;
}

}  // namespace

TURBO_EXPORT i32 turbo_propagate(i64* low, i64* high, i32 variables, const Constraint* constraints,
                                 i32 count, i64 steps) {
  try {
    return propagate_root(low, high, variables, constraints, count, steps);
  } catch (const std::bad_alloc&) {
    return kRootOutOfMemory;
  }
}

}  // namespace turbo
