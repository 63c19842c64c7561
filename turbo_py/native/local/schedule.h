// Serial schedule generation. Tasks start as early as they can, in the order of a list: in the
// first gap of the cumulative resources, and after all that came before on a machine.
#pragma once

#include "local/assignment.h"
#include "local/timeline.h"

namespace turbo {

struct Operation {
  i64 low, high;
  i32 start;   // A node, or -1 if it is fixed.
  i32 choice;  // The source whose value picks its mode, or -1.
  i32 first_mode;
  i32 first_precedence, precedence_count;
};

struct Mode {
  i64 duration;  // On the cumulative resources; 0 if it needs none.
  i64 longest_setup;
  i32 first_booking, booking_count;
  bool is_possible;
};

struct Booking {
  i64 duration;
  i32 machine;
};

// The task starts at least a lag after an earlier one does. The lags are by that one's mode.
struct Predecessor {
  i32 earlier, first_lag;
};

// As compile/local/schedule.py builds it.
struct ScheduleModel {
  const Operation*
      tasks;  // Each after its predecessors. The first `pinned` are always placed first.
  const Mode* modes;
  const Booking* bookings;
  const Predecessor* precedences;
  const i64* lags;
  const u64 *capacities, *guards, *demands;  // As the timeline takes them. The last are by mode.
  // Or null. By the later mode and then the earlier: the least time between their starts, or -1.
  const i32* setups;
  i32 count, pinned, mode_count, words, machines;
  i32 overrun;       // The node for how far the starts exceed their bounds.
  bool is_makespan;  // Whether the objective is the last of some times.
};

// What decides a task's start.
struct Placement {
  i64 start;
  i32 blocker;       // The task that it waits for, or -1.
  bool is_resource;  // Whether the two could trade places.
};

class Decoder {
 public:
  TURBO_INLINE Decoder(Arena& arena, const ScheduleModel& model, Assignment& values)
      : model_(model),
        values_(values),
        timeline_(arena, model.count, model.capacities, model.guards, model.words),
        machines_(arena.take<Machine>(model.machines)),
        placed_(arena.take<Placed>(model.count)),
        reach_(arena.take<i64>(model.count)) {}

  // No task starts before its hold. Returns a tie-breaker for the makespan, in parts of kBit.
  TURBO_INLINE i64 decode(const Staged<i32>& list, const Staged<i64>& holds,
                          Placement* placements) {
    timeline_.clear();
    for (i32 machine = 0; machine < model_.machines; ++machine) machines_[machine] = {-kFar, 0, -1};
    i64 overrun = 0;
    for (i32 position = 0; position < model_.count; ++position) {
      const i32 number = list[position];
      const Operation& task = model_.tasks[number];
      placed_[number] = {values_.rank(task.choice), 0};
      const Mode& mode = model_.modes[task.first_mode + placed_[number].mode];
      Placement& own = placements[number] = {greater(task.low, holds[number]), -1, false};
      await_predecessors(task, placements, own);
      await_machines(mode, own);
      if (model_.setups) await_setups(list, position, placements);
      if (mode.duration) use_resources(number, mode, placements);
      use_machines(number, mode, own.start);
      if (model_.setups)
        reach_[position] = position ? greater(reach_[position - 1], own.start) : own.start;
      overrun +=
          greater<i64>(own.start - task.high, 0) + (mode.is_possible ? 0 : 1 + mode.duration);
    }
    values_.ticks += 3 * model_.count;
    values_.set(model_.overrun, lesser(overrun, kFar));
    return model_.is_makespan ? strain() : 0;
  }

 private:
  struct Machine {
    i64 free_at, load;
    i32 last;
  };

  struct Placed {
    i32 mode, step;  // The step of the timeline starts no later than the task.
  };

  TURBO_INLINE void await_predecessors(const Operation& task, const Placement* placements,
                                       Placement& own) const {
    TURBO_ROLLED
    for (i32 each = 0; each < task.precedence_count; ++each) {
      const Predecessor before = model_.precedences[task.first_precedence + each];
      const i64 time = placements[before.earlier].start +
                       model_.lags[before.first_lag + placed_[before.earlier].mode];
      if (time >= own.start) own = {time, before.earlier, false};
    }
  }

  TURBO_INLINE void await_machines(const Mode& mode, Placement& own) const {
    TURBO_ROLLED
    for (i32 each = 0; each < mode.booking_count; ++each) {
      const Machine& machine = machines_[model_.bookings[mode.first_booking + each].machine];
      if (machine.free_at > own.start) own = {machine.free_at, machine.last, true};
    }
  }

  // Set-ups need not obey the triangle inequality, so it looks back as far as any could reach.
  TURBO_INLINE void await_setups(const Staged<i32>& list, i32 position, Placement* placements) {
    const i32 number = list[position], mode = mode_of(number);
    const i32* setups = model_.setups + i64(mode) * model_.mode_count;
    Placement& own = placements[number];
    while (--position >= 0 && reach_[position] + model_.modes[mode].longest_setup > own.start) {
      const i32 other = list[position], setup = setups[mode_of(other)];
      if (setup >= 0 && placements[other].start + setup > own.start)
        own = {placements[other].start + setup, other, true};
      values_.ticks += position % 2;
    }
  }

  TURBO_INLINE i32 mode_of(i32 task) const {
    return model_.tasks[task].first_mode + placed_[task].mode;
  }

  TURBO_INLINE void use_resources(i32 number, const Mode& mode, Placement* placements) {
    Placement& own = placements[number];
    const u64* demand = model_.demands + i64(mode_of(number)) * model_.words;
    const Timeline::Moment earliest{own.start, own.blocker < 0 ? 0 : placed_[own.blocker].step};
    const Timeline::Moment start =
        timeline_.first_fit(earliest, mode.duration, demand, values_.ticks);
    if (start.time > own.start) own = {start.time, timeline_.ender(start.step), true};
    placed_[number].step = timeline_.occupy(number, start, mode.duration, demand);
    values_.ticks += 3 + model_.words;
  }

  TURBO_INLINE void use_machines(i32 number, const Mode& mode, i64 start) {
    TURBO_ROLLED
    for (i32 each = 0; each < mode.booking_count; ++each) {
      const Booking booking = model_.bookings[mode.first_booking + each];
      Machine& machine = machines_[booking.machine];
      machine = {start + booking.duration, machine.load + booking.duration, number};
    }
  }

  // A makespan has wide plateaus. On them, less work and earlier ends are the way down.
  TURBO_INLINE i64 strain() const {
    i64 total = 0;
    TURBO_ROLLED
    for (i32 each = 0; each < model_.machines; ++each) {
      if (machines_[each].last >= 0) total += machines_[each].load + machines_[each].free_at;
    }
    return model_.machines ? lesser(total / model_.machines, kFar / kBit) * kBit +
                                 total % model_.machines * kBit / model_.machines
                           : 0;
  }

  const ScheduleModel& model_;
  Assignment& values_;
  Timeline timeline_;
  Machine* machines_;
  Placed* placed_;
  i64* reach_;  // For each position in the list, the latest start so far.
};

}  // namespace turbo
