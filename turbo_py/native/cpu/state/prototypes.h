// The propagators of a problem, as they are before the first event. Each worker starts from copies,
// which share the lists that never change: so those are built once, and exist once.
#pragma once

#include <mutex>
#include <optional>
#include <tuple>

#include "../globals/globals.h"
#include "../propagators/at_most_ones.h"
#include "../propagators/clauses.h"
#include "../propagators/differences.h"
#include "../propagators/disequalities.h"
#include "../propagators/short_sums.h"
#include "../propagators/sums.h"
#include "../propagators/ternaries.h"

namespace turbo {

template <class T>
struct Prototypes {
  Prototypes(const Problem& problem, const Trail<T>& root)
      : short_clauses(problem),
        at_most_ones(problem),
        sums(problem, root),
        differences(problem, sums, root),
        triples(problem, sums, root),
        quadruples(problem, sums, root),
        disequalities(problem, root),
        ternaries(problem, root),
        globals(problem, root) {}

  ShortClauses<T> short_clauses;
  AtMostOnes<T> at_most_ones;
  Sums<T> sums;
  Differences<T> differences;
  ShortSums<T, 3> triples;
  ShortSums<T, 4> quadruples;
  Disequalities<T> disequalities;
  Ternaries<T> ternaries;
  GlobalPrototypes<T> globals;
};

// The first worker that asks builds them, and the others wait for it.
class PrototypeCache {
 public:
  template <class T>
  const Prototypes<T>& get(const Problem& problem, const Trail<T>& root) {
    const std::lock_guard lock(mutex_);
    auto& kept = std::get<std::optional<Prototypes<T>>>(kept_);
    return kept ? *kept : kept.emplace(problem, root);
  }

 private:
  std::mutex mutex_;
  std::tuple<std::optional<Prototypes<i32>>, std::optional<Prototypes<i64>>> kept_;
};

}  // namespace turbo
