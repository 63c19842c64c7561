// Local search on weighted violations, after feasibility jump (Luteberget and Sartor, 2023), with
// chains of jumps. It only suggests assignments: a learner has to confirm each.
#include <new>

#include "../../portable.h"
#include "jumps.h"

namespace turbo {

class LocalSearch {
 public:
  LocalSearch(const Invariants& model, u64 seed)
      : model_(model),
        dependencies_(model),
        assignment_(model, dependencies_),
        jumps_(model, dependencies_, assignment_, seed),
        weights_(model.count, 1),
        places_(model.count, -1) {}

  // Goes to these values, as far as the bounds allow. Those of `narrowed` may have changed.
  void restart(const i64* values, i32 narrowed) {
    for (i32 variable = 0; variable < model_.variable_count; ++variable) {
      if (dependencies_.definition(variable) >= 0) continue;
      assignment_.set(variable, assignment_.clamped(variable, values[variable]));
    }
    if (narrowed >= 0) assignment_.confine(narrowed);
    assignment_.settle();
    commit();
    std::fill(weights_.begin(), weights_.end(), 1);
  }

  // Returns the number of invariants that are still violated.
  i32 run(i64& ticks, i64* values) {
    while (!violated_.empty() && assignment_.ticks < ticks) step();
    for (i32 v = 0; v < model_.variable_count; ++v) values[v] = assignment_.value(v);
    ticks = assignment_.ticks + model_.variable_count / 16;
    assignment_.ticks = 0;
    return violated_.size();
  }

 private:
  static constexpr i32 kCandidates = 6, kMaxChain = 3;

  struct Move {
    Jump jumps[kMaxChain];
    i32 length = 0;
    double cost = 0;
  };

  // Concave, so that constraints on large values do not drown the others.
  static double cost(i64 violation) {
    return violation <= 1 ? double(violation) : std::log2(1.0 + violation);
  }

  // Tries a few moves that aim at one violation. If none gains, that weighs more from now on, and
  // a move that costs nothing is made.
  void step() {
    const i32 row = violated_[jumps_.below(violated_.size())];
    Move best;
    for (i32 n = 0; n < kCandidates && best.cost >= 0; ++n) try_chain(row, best);
    if (best.cost >= 0) ++weights_[row];
    if (best.cost > 0) return;
    for (i32 n = 0; n < best.length; ++n) make(best.jumps[n]);
    commit();
  }

  // Each further jump aims at something that the last one broke.
  void try_chain(i32 row, Move& best) {
    assignment_.ticks += 4;
    for (Move move; move.length < kMaxChain && row >= 0;) {
      const std::optional<Jump> jump = jumps_.repairing(row);
      const auto moves_again = [&](Jump each) { return each.variable == jump->variable; };
      if (!jump || std::any_of(move.jumps, move.jumps + move.length, moves_again)) break;
      const size_t before = assignment_.mark();
      make(move.jumps[move.length++] = *jump);
      row = -1;
      i32 broken = 0;
      for (const auto [changed, old] : assignment_.changes_since(before)) {
        const i64 now = assignment_.violation(changed);
        move.cost += weights_[changed] * (cost(now) - cost(old));
        if (now > old && jumps_.below(++broken) == 0) row = changed;
      }
      if (best.length == 0 || move.cost < best.cost) best = move;
      if (move.cost < 0) break;
    }
    assignment_.undo();
  }

  void make(Jump jump) {
    assignment_.set(jump.variable, jump.value);
    assignment_.settle();
  }

  void commit() {
    for (const auto change : assignment_.changes_since(0)) {
      i32& place = places_[change.row];
      if (assignment_.violation(change.row) && place < 0) {
        place = violated_.size();
        violated_.push_back(change.row);
      } else if (!assignment_.violation(change.row) && place >= 0) {
        places_[violated_[place] = violated_.back()] = place;
        violated_.pop_back();
        place = -1;
      }
    }
    assignment_.commit();
  }

  const Invariants& model_;
  const Dependencies dependencies_;
  Assignment assignment_;
  Jumps jumps_;
  std::vector<double> weights_;
  std::vector<i32> violated_, places_;  // Invariants, and where each is among those or -1.
};

// The invariants must outlive it. Running out of memory gives a null or false result.
TURBO_EXPORT LocalSearch* turbo_local_new(const Invariants* model, u64 seed) try {
  return new LocalSearch(*model, seed);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT bool turbo_local_restart(LocalSearch* search, const i64* values, i32 narrowed) try {
  search->restart(values, narrowed);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

struct Walk {
  i64* values;
  i64 ticks;       // The most that it may take; afterwards, those that it took.
  i64 violations;  // Those that are left.
};

TURBO_EXPORT bool turbo_local_run(LocalSearch* search, Walk* walk) try {
  walk->violations = search->run(walk->ticks, walk->values);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

TURBO_EXPORT void turbo_local_delete(LocalSearch* search) { delete search; }

}  // namespace turbo
