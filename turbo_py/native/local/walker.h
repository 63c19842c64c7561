// One local search. It draws moves, and accepts them by the rule that Python sets for each stride.
// It only suggests solutions: a worker has to confirm each.
#pragma once

#include "local/packing_moves.h"
#include "local/route_moves.h"
#include "local/schedule_moves.h"
#include "local/value_moves.h"

namespace turbo {

// As in backends/cpu/walker.py.
enum class Move : i32 {
  kChange,
  kChain,
  kSwap,
  kReinsert,
  kReverse,
  kKempeChain,
  kExchangeSegments,
  kTwoOpt,
  kRebuild,
  kOvertake,
  kReinsertTask,
  kChangeMode,
  kRelease,
  kReorder,
};

// Of the values that a walker goes to. From nothing, it builds its structures anew.
enum class Origin : i32 { kNothing, kOwnBest, kOther };

// A structure that the model lacks has a count of 0.
struct LocalModel {
  Graph graph;
  Groups groups;
  RouteModel routes;
  ScheduleModel schedule;
  PackingModel packing;
  i32 cost;    // The node to minimise.
  i32 cutoff;  // A source that the cost must not exceed.
};

// What one kind of move has come to in a stride.
struct MoveRecord {
  i64 odds;  // It is drawn if no earlier kind is, and a random 32-bit number is below this.
  i64 tried, ticks;
  i64 travel;  // The energy by which the accepted ones went up or down.
};

struct Stride {
  MoveRecord* moves;
  // Of moves that raise the cost and no penalty: how many do so by each amount, on a scale of
  // logarithms with four steps to a bit.
  i64* rises;
  i64* best;  // The value of each node in the best solution.
  i64 ticks;  // The most that it may take; afterwards, those that it took.
  // Annealing: the energy of a move is its cost * gain >> shift, plus its penalties * rigour.
  // Without a gain, it is the breakout method: only penalties count, and they must not rise.
  i64 gain, shift, rigour;
  // After one rejected move in so many, a violated node's weight rises by a step.
  i64 weight_period, weight_step;
  i64 violation_total;  // The violated nodes before each move, added up.
  i64 best_cost, violations;
};

class Walker {
 public:
  TURBO_INLINE Walker(Arena& arena, const LocalModel& model, u64 seed)
      : model_(model),
        random_(seed),
        values_(arena, model.graph),
        wishes_(values_, random_),
        free_(arena, model.groups, values_, random_),
        routes_(arena, model.routes, values_, random_),
        schedule_(arena, model.schedule, values_, random_),
        packing_(arena, model.packing, values_, random_) {}

  TURBO_INLINE void initialise() { values_.initialise(); }

  TURBO_INLINE void load(const i64* values, Origin origin) {
    free_.load(values);
    if (model_.routes.count)
      origin == Origin::kNothing ? routes_.construct() : routes_.load(values);
    if (model_.schedule.count) {
      origin == Origin::kOwnBest ? schedule_.restore(values)
                                 : schedule_.load(values, origin == Origin::kOther);
    }
    if (model_.packing.count && origin != Origin::kOther)
      packing_.load(values, origin == Origin::kOwnBest);
    values_.settle();
    finish(true);
    for (i32 node = 0; node < model_.graph.count; ++node) values_.violations.reset_weight(node);
    values_.ticks += model_.graph.count / 8;
  }

  TURBO_INLINE i64 value(i32 node) const { return values_[node]; }

  // It ends early at a solution, if there is nothing to minimise.
  TURBO_INLINE void walk(Stride& stride) {
    stride_ = &stride;
    set_cutoff(stride.gain ? kFar : stride.best_cost - 1);
    note_state();
    while (values_.ticks < stride.ticks && stride.best_cost > values_.node(model_.cost).low) step();
    save_best();
    stride.ticks = values_.ticks;
    stride.violations = values_.violations.count();
    values_.ticks = 0;
  }

 private:
  static constexpr i32 kLongestChain = 4;

  TURBO_INLINE void step() {
    MoveRecord* record = stride_->moves;
    for (const u32 drawn = random_.next(); drawn >= record->odds;) ++record;
    const i64 before = values_.ticks;
    const i32 violations = values_.violations.count();
    allowance_ = stride_->gain ? random_.allowance() : random_.one_in(2) - 1;
    focus_ = -1;
    const bool is_accepted = propose(Move(record - stride_->moves)) && judge();
    if (is_accepted) {
      record->travel += lesser<i64>(magnitude(energy_), 16 * kBit);
      leave_best();
    }
    finish(is_accepted);
    if (is_accepted) {
      note_state();
    } else if (violations && random_.one_in(stride_->weight_period)) {
      values_.violations.raise_weight(focus_ < 0 ? values_.violations.any(random_) : focus_,
                                      stride_->weight_step);
    }
    stride_->violation_total += violations;
    values_.ticks += 4;
    ++record->tried;
    record->ticks += values_.ticks - before;
  }

  TURBO_INLINE bool propose(Move move) {
    const auto may_cost = [&](i64 change) { return may_raise_cost(change); };
    switch (move) {
      case Move::kChange:
        return free_.change();
      case Move::kChain:
        return chain();
      case Move::kSwap:
        return free_.swap();
      case Move::kReinsert:
        return free_.reinsert();
      case Move::kReverse:
        return free_.reverse();
      case Move::kKempeChain:
        return free_.kempe_chain();
      case Move::kExchangeSegments:
        return routes_.exchange_segments(stop(), may_cost);
      case Move::kTwoOpt:
        return routes_.two_opt(stop(), may_cost);
      case Move::kRebuild:
        return routes_.rebuild(stop(), may_cost);
      case Move::kOvertake:
        return schedule_.overtake(aim(Owner::kSchedule, schedule_.any_task()));
      case Move::kReinsertTask:
        return schedule_.reinsert(random_.one_in(3) ? aim(Owner::kSchedule, schedule_.any_task())
                                                    : schedule_.any_task());
      case Move::kChangeMode:
        return schedule_.change_mode(aim(Owner::kSchedule, schedule_.any_task()));
      case Move::kRelease:
        return schedule_.release(schedule_.any_task());
      case Move::kReorder:
        return packing_.reorder(random_.one_in(4) ? aim(Owner::kPacking, packing_.any_rectangle())
                                                  : packing_.any_rectangle());
    }
    return false;
  }

  // What would repair a violated node, or else lower the cost.
  TURBO_INLINE Wish wish() {
    if (values_.violations.count() && !(stride_->gain && random_.one_in(4))) {
      return wishes_.repairing(focus_ = values_.violations.any(random_));
    }
    const i64 room = values_[model_.cost] - values_.node(model_.cost).low;
    return room ? wishes_.of_source(model_.cost, values_[model_.cost] -
                                                     (random_.one_in(2) ? 1 : random_.scale(room)))
                : Wish{};
  }

  // Most often, the item of a structure that a wish leads to.
  TURBO_INLINE i32 aim(Owner owner, i32 otherwise) {
    const Wish wanted = random_.one_in(4) ? Wish{} : wish();
    const Source source = wanted ? model_.graph.sources[wanted.node] : Source{};
    return source.owner == owner && source.item >= 0 ? source.item : otherwise;
  }

  TURBO_INLINE i32 stop() {
    const bool aims =
        (values_.violations.count() || !model_.routes.is_objective) && random_.one_in(2);
    return aims ? aim(Owner::kRoutes, routes_.any_stop()) : routes_.any_stop();
  }

  // An ejection chain: each further change repairs something that those before it broke.
  TURBO_INLINE bool chain() {
    const bool wanders = stride_->gain && model_.groups.free_count && !values_.violations.count() &&
                         random_.one_in(2);
    Wish wanted = wanders ? free_.any_change() : wish();
    for (i32 length = 1; wanted; ++length) {
      if (model_.graph.sources[wanted.node].owner != Owner::kValueMoves) return grant(wanted);
      values_.set(wanted.node, wanted.value);
      values_.settle();
      if (length == kLongestChain || energy() <= allowance_) return true;
      const i32 broken = values_.violations.any_broken(random_);
      if (broken < 0) return true;
      wanted = wishes_.repairing(broken);
    }
    return false;
  }

  // Of a structure's source.
  TURBO_INLINE bool grant(Wish wanted) {
    const Source source = model_.graph.sources[wanted.node];
    if (source.item < 0) return false;
    if (source.owner == Owner::kSchedule) {
      if (model_.schedule.tasks[source.item].start == wanted.node)
        return schedule_.hold(source.item, wanted.value);
      values_.set(wanted.node, wanted.value);
      return schedule_.follow_modes();
    }
    if (source.owner != Owner::kPacking ||
        model_.packing.rectangles[source.item].choice != wanted.node)
      return false;
    values_.set(wanted.node, wanted.value);
    return packing_.follow_shapes();
  }

  // Most moves on a tour fail on the arcs' costs alone, before the graph has seen them.
  TURBO_INLINE bool may_raise_cost(i64 change) {
    if (!model_.routes.is_objective || values_.violations.count() || change <= 0) return true;
    const i64 rise = lesser(change, kFar / kBit) * kBit;
    if (heat(rise) <= allowance_) return true;
    count_rise(rise);
    return false;
  }

  // The change of the cost and of its tie-breakers, in parts of kBit.
  TURBO_INLINE i64 rise() const {
    return (values_[model_.cost] - values_.committed(model_.cost)) * kBit + schedule_.strain() +
           packing_.strain();
  }

  TURBO_INLINE i64 heat(i64 rise) const {
    const i64 size = magnitude(rise) * stride_->gain >> stride_->shift;
    return rise < 0 ? -size : size;
  }

  TURBO_INLINE i64 energy() const {
    const i64 penalties = clamped(values_.violations.change(), -(1LL << 40), 1LL << 40);
    return heat(rise()) + penalties * stride_->rigour / (kBit * Violations::kBaseWeight);
  }

  TURBO_INLINE void count_rise(i64 rise) { ++stride_->rises[logarithm(rise) / (kBit / 4)]; }

  TURBO_INLINE bool judge() {
    values_.settle();
    if (rise() > 0 && values_.violations.change() == 0) count_rise(rise());
    energy_ = energy();
    return energy_ <= allowance_;
  }

  TURBO_INLINE void finish(bool commits) {
    values_.finish(commits);
    routes_.finish(commits);
    schedule_.finish(commits);
    packing_.finish(commits);
  }

  TURBO_INLINE void set_cutoff(i64 cutoff) {
    const Node& own = values_.node(model_.cutoff);
    values_.set(model_.cutoff, clamped(cutoff, own.low, own.high));
    values_.settle();
    finish(true);
  }

  TURBO_INLINE void note_state() {
    if (values_.violations.count() || values_[model_.cost] >= stride_->best_cost) return;
    stride_->best_cost = values_[model_.cost];
    is_at_best_ = true;
    if (stride_->gain) return;
    save_best();
    set_cutoff(stride_->best_cost - 1);
  }

  // A descent would copy every state, so the best is saved only when a move is about to lose it.
  TURBO_INLINE void leave_best() {
    if (values_.violations.change() > 0 || values_[model_.cost] > values_.committed(model_.cost))
      save_best();
  }

  TURBO_INLINE void save_best() {
    if (!is_at_best_) return;
    for (i32 node = 0; node < model_.graph.count; ++node)
      stride_->best[node] = values_.committed(node);
    values_.ticks += model_.graph.count / 8;
    schedule_.save();
    packing_.save();
    is_at_best_ = false;
  }

  const LocalModel& model_;
  Random random_;
  Assignment values_;
  Wishes wishes_;
  ValueMoves free_;
  RouteMoves routes_;
  ScheduleMoves schedule_;
  PackingMoves packing_;
  Stride* stride_ = nullptr;
  i64 allowance_ = 0, energy_ = 0;
  i32 focus_ = -1;  // The violated node that the move aims at.
  bool is_at_best_ = false;
};

}  // namespace turbo
