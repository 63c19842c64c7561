// One local search. It draws moves, and accepts them by the rule that the host sets for each
// stride. It only suggests solutions: a worker has to confirm each.
#pragma once

#include "local/packing_moves.h"
#include "local/route_moves.h"
#include "local/schedule_moves.h"
#include "local/value_moves.h"

namespace turbo {

// As `Move` in backends/strides.py.
enum class MoveKind : i32 {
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
constexpr i32 kMoveKinds = i32(MoveKind::kReorder) + 1;

// Of the values that a walker goes to. From nothing, its state is zeros and it builds its
// structures.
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
  u64 seed;
  i64 ticks;  // It goes on until its moves have taken so many.
  i64 move_ticks, other_ticks;
  // Annealing: the energy of a move is its cost * gain >> shift, plus its penalties * rigour.
  // Without a gain, it is the breakout method: only penalties count, and they must not rise.
  i64 gain, shift, rigour;
  // After one rejected move in so many, a violated node's weight rises by a step.
  i64 weight_period, weight_step;
  i64 violation_total;   // The violated nodes before each move, added up.
  i64 best_cost;         // Only a solution below it is saved.
  i64 cost, violations;  // Where it ends.
};

// What has come of one move.
struct Trial {
  i64 ticks;
  i32 travel, kind;
  i32 violations;  // Before it.
  i32 rise;        // Its entry of the stride's rises, or -1.
  i32 weighed;     // The node whose weight rises because it has failed, or -1.
  bool is_accepted;

  TURBO_INLINE bool changes_state() const { return is_accepted || weighed >= 0; }
};

// Several may have one state and one stride, and try moves at the same time. Only `conclude` of a
// move that changes the state, `record`, and a stride's beginning and end write to those.
class Walker {
 public:
  // It is built where it stays, since its parts refer to each other.
  TURBO_INLINE static void* operator new(decltype(sizeof 0), void* place) { return place; }

  TURBO_INLINE Walker(Memory& memory, const LocalModel& model, Stride& stride)
      : model_(model),
        stride_(stride),
        is_at_best_(memory.state.take<bool>(1)),
        values_(memory, model.graph),
        wishes_(values_, random_),
        free_(memory, model.groups, values_, random_),
        routes_(memory, model.routes, values_, random_),
        schedule_(memory, model.schedule, values_, random_),
        packing_(memory, model.packing, values_, random_) {}

  // Only on the CPU. The GPU gets a copy of the state.
  TURBO_INLINE void load(const i64* values, Origin origin, u64 seed) {
    random_.start(seed, 0);
    if (origin == Origin::kNothing) values_.initialise();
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
  TURBO_INLINE const Trial& trial() const { return trial_; }

  // A stride ends early at a solution, if there is nothing to minimise.
  TURBO_INLINE bool goes_on() const {
    return stride_.move_ticks < stride_.ticks && stride_.best_cost > values_.node(model_.cost).low;
  }

  // Lanes may record moves at the same time.
  TURBO_INLINE void record(const Trial& trial) {
    MoveRecord& kind = stride_.moves[trial.kind];
    lanes::add(kind.tried, 1LL);
    lanes::add(kind.ticks, trial.ticks);
    lanes::add(stride_.move_ticks, trial.ticks);
    if (trial.is_accepted) lanes::add(kind.travel, i64(trial.travel));
    if (trial.violations) lanes::add(stride_.violation_total, i64(trial.violations));
    if (trial.rise >= 0) lanes::add(stride_.rises[trial.rise], 1LL);
  }

  // All lanes call the public methods from here on.

  TURBO_INLINE void begin_stride() {
    set_cutoff(stride_.gain ? kFar : stride_.best_cost - 1);
    note_state();
    lanes::alone([&] { stride_.other_ticks += take_ticks(); });
  }

  TURBO_INLINE void end_stride() {
    if (*is_at_best_) save_best();
    lanes::alone([&] {
      stride_.other_ticks += take_ticks();
      stride_.cost = values_[model_.cost];
      stride_.violations = values_.violations.count();
    });
  }

  // Evaluates the stride's move of this number. It stays in the overlay until one of the next two.
  TURBO_INLINE void attempt(u64 step) {
    for (bool has_changes = lanes::decide([&] { return draw(step) || reject(); }); has_changes;) {
      values_.settle();
      has_changes = lanes::decide([&] { return extend_or_judge(); });
    }
  }

  TURBO_OUTLINE void conclude() {
    const bool is_accepted = trial_.is_accepted;
    if (is_accepted && lanes::decide([&] { return loses_best(); })) save_best();
    finish(is_accepted);
    if (is_accepted) note_state();
    lanes::alone([&] {
      if (trial_.weighed >= 0) values_.violations.raise_weight(trial_.weighed, stride_.weight_step);
      trial_.ticks = 4 + take_ticks();
    });
  }

  // As if the move had never been tried.
  TURBO_INLINE void drop() {
    finish(false);
    lanes::alone([&] { take_ticks(); });
  }

 private:
  static constexpr i32 kLongestChain = 4;

  TURBO_INLINE i64 take_ticks() {
    const i64 ticks = values_.ticks;
    values_.ticks = 0;
    return ticks;
  }

  // Returns whether there is anything to settle, as do the others that make or extend a move.
  TURBO_INLINE bool draw(u64 step) {
    random_.start(stride_.seed, step);
    i32 kind = 0;
    for (const u32 drawn = random_.next(); drawn >= stride_.moves[kind].odds;) ++kind;
    trial_ = {0, 0, kind, values_.violations.count(), -1, -1, false};
    allowance_ = stride_.gain ? random_.allowance() : random_.one_in(2) - 1;
    focus_ = -1;
    links_left_ = 0;
    return propose(MoveKind(kind));
  }

  TURBO_INLINE bool extend_or_judge() {
    const i64 energy = this->energy();
    if (energy > allowance_ && links_left_ > 0) {
      const i32 broken = values_.violations.any_broken(random_);
      if (broken >= 0) return link(wishes_.repairing(broken)) || reject();
    }
    if (rise() > 0 && values_.violations.change() == change_at_cutoff()) count_rise(rise());
    if (energy > allowance_) return reject();
    trial_.is_accepted = true;
    trial_.travel = lesser<i64>(magnitude(energy), 16 * kBit);
    return false;
  }

  TURBO_INLINE bool reject() {
    if (trial_.violations && random_.one_in(stride_.weight_period))
      trial_.weighed = focus_ < 0 ? values_.violations.any(random_) : focus_;
    return false;
  }

  TURBO_INLINE bool propose(MoveKind kind) {
    const auto may_cost = [&](i64 change) { return may_raise_cost(change); };
    switch (kind) {
      case MoveKind::kChange:
        return free_.change();
      case MoveKind::kChain:
        return chain();
      case MoveKind::kSwap:
        return free_.swap();
      case MoveKind::kReinsert:
        return free_.reinsert();
      case MoveKind::kReverse:
        return free_.reverse();
      case MoveKind::kKempeChain:
        return free_.kempe_chain();
      case MoveKind::kExchangeSegments:
        return routes_.exchange_segments(stop(), may_cost);
      case MoveKind::kTwoOpt:
        return routes_.two_opt(stop(), may_cost);
      case MoveKind::kRebuild:
        return routes_.rebuild(stop(), may_cost);
      case MoveKind::kOvertake:
        return schedule_.overtake(aim(Owner::kSchedule, schedule_.any_task()));
      case MoveKind::kReinsertTask:
        return schedule_.reinsert(random_.one_in(3) ? aim(Owner::kSchedule, schedule_.any_task())
                                                    : schedule_.any_task());
      case MoveKind::kChangeMode:
        return schedule_.change_mode(aim(Owner::kSchedule, schedule_.any_task()));
      case MoveKind::kRelease:
        return schedule_.release(schedule_.any_task());
      case MoveKind::kReorder:
        return packing_.reorder(random_.one_in(4) ? aim(Owner::kPacking, packing_.any_rectangle())
                                                  : packing_.any_rectangle());
    }
    return false;
  }

  // What would repair a violated node, or else lower the cost.
  TURBO_OUTLINE Wish wish() {
    if (values_.violations.count() && !(stride_.gain && random_.one_in(4))) {
      return wishes_.repairing(focus_ = values_.violations.any(random_));
    }
    const i64 room = values_[model_.cost] - values_.node(model_.cost).low;
    return room ? wishes_.of_source(model_.cost, values_[model_.cost] -
                                                     (random_.one_in(2) ? 1 : random_.scale(room)))
                : Wish{};
  }

  // Most often, the item of a structure that a wish leads to.
  TURBO_OUTLINE i32 aim(Owner owner, i32 otherwise) {
    const Wish wanted = random_.one_in(4) ? Wish{} : wish();
    const Source source = wanted ? model_.graph.sources[wanted.node] : Source{};
    return source.owner == owner && source.item >= 0 ? source.item : otherwise;
  }

  TURBO_OUTLINE i32 stop() {
    const bool aims =
        (values_.violations.count() || !model_.routes.is_objective) && random_.one_in(2);
    return aims ? aim(Owner::kRoutes, routes_.any_stop()) : routes_.any_stop();
  }

  // An ejection chain: each further change repairs something that those before it broke.
  TURBO_INLINE bool chain() {
    const bool wanders = stride_.gain && model_.groups.free_count && !values_.violations.count() &&
                         random_.one_in(2);
    links_left_ = kLongestChain;
    return link(wanders ? free_.any_change() : wish());
  }

  // A chain ends at a structure.
  TURBO_OUTLINE bool link(Wish wanted) {
    if (!wanted) return false;
    if (model_.graph.sources[wanted.node].owner != Owner::kValueMoves) {
      links_left_ = 0;
      return grant(wanted);
    }
    --links_left_;
    values_.set(wanted.node, wanted.value);
    return true;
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
    const i64 size = magnitude(rise) * stride_.gain >> stride_.shift;
    return rise < 0 ? -size : size;
  }

  TURBO_INLINE i64 energy() const {
    const i64 penalties = clamped(values_.violations.change(), -(1LL << 40), 1LL << 40);
    return heat(rise()) + penalties * stride_.rigour / (kBit * Violations::kBaseWeight);
  }

  // In the breakout method, every rise of the cost is also a penalty.
  TURBO_INLINE i64 change_at_cutoff() const {
    const Node& cutoff = values_.node(model_.cutoff);
    if (stride_.gain || cutoff.use_count == 0) return 0;
    return values_.violations.change_of(model_.graph.uses[cutoff.first_use].node);
  }

  TURBO_INLINE void count_rise(i64 rise) { trial_.rise = logarithm(rise) / (kBit / 4); }

  // A descent would copy every state, so the best is saved only when a move is about to lose it.
  TURBO_INLINE bool loses_best() const {
    return *is_at_best_ && (values_.violations.change() > 0 ||
                            values_[model_.cost] > values_.committed(model_.cost));
  }

  // All lanes call the methods from here on.

  TURBO_OUTLINE void finish(bool commits) {
    values_.finish(commits);
    routes_.finish(commits);
    schedule_.finish(commits);
    packing_.finish(commits);
    lanes::meet();
  }

  TURBO_OUTLINE void set_cutoff(i64 cutoff) {
    const Node& own = values_.node(model_.cutoff);
    lanes::alone([&] { values_.set(model_.cutoff, clamped(cutoff, own.low, own.high)); });
    values_.settle();
    finish(true);
  }

  // The breakout method goes on from a solution by forbidding its cost.
  TURBO_INLINE void note_state() {
    const bool is_best = lanes::decide([&] {
      if (values_.violations.count() || values_[model_.cost] >= stride_.best_cost) return false;
      stride_.best_cost = values_[model_.cost];
      return *is_at_best_ = true;
    });
    if (!is_best || stride_.gain) return;
    save_best();
    set_cutoff(stride_.best_cost - 1);
  }

  TURBO_OUTLINE void save_best() {
    lanes::share(model_.graph.count,
                 [&](i32 node) { stride_.best[node] = values_.committed(node); });
    lanes::alone([&] {
      values_.ticks += model_.graph.count / 8;
      schedule_.save();
      packing_.save();
      *is_at_best_ = false;
    });
  }

  const LocalModel& model_;
  Stride& stride_;
  bool* is_at_best_;  // Whether the state is a solution that is yet to be saved.
  Random random_;
  Assignment values_;
  Wishes wishes_;
  ValueMoves free_;
  RouteMoves routes_;
  ScheduleMoves schedule_;
  PackingMoves packing_;
  Trial trial_{};
  i64 allowance_ = 0;
  i32 focus_ = -1;  // The violated node that the move aims at.
  i32 links_left_ = 0;
};

}  // namespace turbo
