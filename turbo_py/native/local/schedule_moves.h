// Moves on the list, the modes and the holds of a schedule. Each returns whether it has made a
// schedule for the graph to judge.
#pragma once

#include "local/schedule.h"
#include "local/wishes.h"

namespace turbo {

class ScheduleMoves {
 public:
  TURBO_INLINE ScheduleMoves(Memory& memory, const ScheduleModel& model, Assignment& values,
                             Random& random)
      : model_(model),
        values_(values),
        random_(random),
        decoder_(memory.cold, model, values),
        list_(memory, model.count),
        holds_(memory, model.count),
        committed_(memory.state.take<Placement>(model.count)),
        trial_(memory.cold.take<Placement>(model.count)),
        positions_(memory.state.take<i32>(model.count)),
        saved_(memory.state.take<Saved>(model.count)),
        dragged_(memory.cold, model.count),
        strain_(memory.state.take<i64>(1)) {}

  // The modes are those that the solution has. Without its starts, the tasks come in their own
  // order.
  TURBO_INLINE void load(const i64* solution, bool has_starts) {
    for (i32 number = 0; number < model_.count; ++number) {
      const Operation& task = model_.tasks[number];
      list_.edit(number) = number;
      holds_.edit(number) = task.low;
      trial_[number].start = has_starts && task.start >= 0 ? solution[task.start] : task.low;
      if (task.choice >= 0) values_.set(task.choice, solution[task.choice]);
    }
    if (has_starts) sort(trial_);
    decode();
  }

  // The starts alone do not say which list and holds gave them.
  TURBO_INLINE void save() {
    for (i32 place = 0; place < model_.count; ++place)
      saved_[place] = {holds_.committed(place), list_.committed(place)};
  }

  // The modes are those of the solution that was saved.
  TURBO_INLINE void restore(const i64* solution) {
    for (i32 place = 0; place < model_.count; ++place) {
      const i32 choice = model_.tasks[place].choice;
      holds_.edit(place) = saved_[place].hold;
      list_.edit(place) = saved_[place].task;
      if (choice >= 0) values_.set(choice, solution[choice]);
    }
    decode();
  }

  TURBO_INLINE i32 any_task() {
    return model_.pinned + random_.below(model_.count - model_.pinned);
  }

  // On the critical path to the task, one task overtakes another that it waits for on a resource.
  TURBO_INLINE bool overtake(i32 task) {
    task = critical(task, [&](i32 each) {
      return committed_[each].is_resource && committed_[each].blocker >= 0;
    });
    if (task < 0) return false;
    i32 ahead = committed_[task].blocker;
    while (committed_[ahead].is_resource && committed_[ahead].blocker >= 0 && random_.one_in(2)) {
      ahead = committed_[ahead].blocker;
    }
    const i32 first = positions_[ahead], last = positions_[task];
    if (first < model_.pinned || first > last) return false;
    const bool advances = random_.one_in(2);
    advances ? drag(last, last) : drag(first, first);
    return (advances ? advance(last, first) : postpone(first, last)) && decode();
  }

  // The task goes elsewhere in the list, sometimes with those after it.
  TURBO_INLINE bool reinsert(i32 task) {
    const i32 first = positions_[task], size = model_.count - model_.pinned;
    if (first < model_.pinned) return false;
    const i32 run = random_.one_in(2) ? 0 : random_.scale(kLongestRun);
    const i32 last = lesser(first + run, model_.count - 1);
    const i32 distance = random_.one_in(2) ? random_.scale(size) : 1 + random_.below(size);
    drag(first, last);
    if (random_.one_in(2)) return advance(last, first - distance) && decode();
    return postpone(first, last + distance) && decode();
  }

  // A task on the critical path to this one, or this one itself, gets another mode. One that it
  // then meets on a machine may get another too.
  TURBO_INLINE bool change_mode(i32 task) {
    if (random_.one_in(2))
      task = critical(task, [&](i32 each) { return model_.tasks[each].choice >= 0; });
    if (task < 0 || !choose_again(task)) return false;
    for (i32 more = random_.below(3); more > 0 && task >= 0; --more) {
      task = rival(task);
      if (task >= 0) choose_again(task);
    }
    return decode();
  }

  // Some other move has set a choice.
  TURBO_INLINE bool follow_modes() { return decode(); }

  // For constraints and objectives that want a task late: it does not start before this time.
  TURBO_OUTLINE bool hold(i32 task, i64 time) {
    if (task < model_.pinned || (holds_[task] <= time && time <= committed_[task].start))
      return false;
    holds_.edit(task) = time;
    const i32 first = positions_[task];
    i32 last = first;
    while (last + 1 < model_.count && committed_[list_[last + 1]].start < time) ++last;
    drag(first, first);
    postpone(first, last);
    return decode();
  }

  TURBO_INLINE bool release(i32 task) {
    const i64 low = model_.tasks[task].low, held = holds_[task] - low;
    return held > 0 && hold(task, holds_[task] - (random_.one_in(2) ? held : random_.scale(held)));
  }

  // The change in the tie-breaker.
  TURBO_INLINE i64 strain() const { return is_decoded_ ? trial_strain_ - *strain_ : 0; }

  // For all lanes, which must meet before they use it again.
  TURBO_INLINE void finish(bool commits) {
    if (model_.count == 0) return;
    if (commits && is_decoded_) {
      lanes::share(model_.count, [&](i32 task) { committed_[task] = trial_[task]; });
      lanes::alone([&] {
        *strain_ = trial_strain_;
        // Where tasks fill gaps, the list says who has priority. Only a makespan needs none.
        if (!model_.words || model_.is_makespan) sort(committed_);
      });
      lanes::share(model_.count, [&](i32 position) { positions_[list_[position]] = position; });
    }
    list_.finish(commits);
    holds_.finish(commits);
    lanes::meet();
    if (lanes::own() == 0) is_decoded_ = false;
  }

 private:
  static constexpr i32 kLongestRun = 8, kRivals = 48, kModeTries = 16;

  struct Saved {
    i64 hold;
    i32 task;
  };

  TURBO_OUTLINE bool decode() {
    trial_strain_ = decoder_.decode(list_, holds_, trial_);
    for (i32 number = 0; number < model_.count; ++number) {
      const Operation& task = model_.tasks[number];
      const i64 start = lesser(trial_[number].start, task.high);
      if (task.start >= 0 && start != values_[task.start]) values_.set(task.start, start);
    }
    return is_decoded_ = true;
  }

  // It is stable, and lags are not negative, so each task stays behind its predecessors.
  TURBO_INLINE void sort(const Placement* placements) {
    for (i32 position = model_.pinned + 1; position < model_.count; ++position) {
      const i32 task = list_[position];
      i32 place = position;
      for (; place > model_.pinned && placements[list_[place - 1]].start > placements[task].start;
           --place) {
        list_.edit(place) = list_[place - 1];
      }
      if (place < position) list_.edit(place) = task;
      values_.ticks += (position - place + 1) / 2;
    }
  }

  // A random task of some kind among those that the task waits for, directly or not; or -1.
  template <class Fits>
  TURBO_INLINE i32 critical(i32 task, Fits fits) {
    i32 chosen = -1;
    for (i32 seen = 0; task >= 0; task = committed_[task].blocker) {
      ++values_.ticks;
      if (fits(task) && random_.one_in(++seen)) chosen = task;
    }
    return chosen;
  }

  TURBO_OUTLINE bool choose_again(i32 task) {
    const i32 choice = model_.tasks[task].choice;
    if (choice < 0 || values_.is_changed(choice)) return false;
    for (i32 tries = 0; tries < kModeTries; ++tries) {
      const i64 value = Wishes(values_, random_).away(choice).value;
      const i32 mode = model_.tasks[task].first_mode + value - values_.node(choice).low;
      if (!model_.modes[mode].is_possible) continue;
      values_.set(choice, value);
      return true;
    }
    return false;
  }

  TURBO_INLINE i32 machine_of(i32 task) const {
    const Mode& mode =
        model_.modes[model_.tasks[task].first_mode + values_.rank(model_.tasks[task].choice)];
    return mode.booking_count ? model_.bookings[mode.first_booking].machine : -1;
  }

  // Another task on the same machine, near it in the list; or -1.
  TURBO_INLINE i32 rival(i32 task) {
    const i32 step = random_.one_in(2) ? 1 : -1, machine = machine_of(task);
    for (i32 position = positions_[task] + step, left = kRivals; left > 0;
         position += step, --left) {
      if (position < 0 || position >= model_.count) break;
      if (machine_of(list_[position]) == machine) return list_[position];
    }
    return -1;
  }

  template <class Each>
  TURBO_INLINE void for_predecessors(i32 number, Each each) const {
    const Operation& task = model_.tasks[number];
    for (i32 place = 0; place < task.precedence_count; ++place) {
      each(model_.precedences[task.first_precedence + place].earlier);
    }
  }

  // Chooses the tasks at these positions for a move.
  TURBO_OUTLINE void drag(i32 first, i32 last) {
    dragged_.clear();
    for (i32 position = first; position <= last; ++position) dragged_.add(list_[position]);
  }

  TURBO_INLINE void drag_predecessors(i32 last, i32 first) {
    for (i32 position = last; position >= first; --position) {
      if (dragged_.has(list_[position]))
        for_predecessors(list_[position], [&](i32 each) { dragged_.add(each); });
    }
  }

  TURBO_INLINE void drag_successors(i32 first, i32 last) {
    for (i32 position = first; position <= last; ++position) {
      const i32 task = list_[position];
      for_predecessors(task, [&](i32 each) {
        if (dragged_.has(each)) dragged_.add(task);
      });
    }
  }

  // The dragged tasks up to `last` go to an earlier position, and their predecessors with them.
  TURBO_OUTLINE bool advance(i32 last, i32 target) {
    target = greater(target, model_.pinned);
    drag_predecessors(last, target);
    return partition(target, last, true);
  }

  // Those from `first` on go to a later position, with their successors.
  TURBO_OUTLINE bool postpone(i32 first, i32 target) {
    target = lesser(target, model_.count - 1);
    drag_successors(first, target);
    return partition(first, target, false);
  }

  // Returns whether that changes the list.
  TURBO_OUTLINE bool partition(i32 first, i32 last, bool dragged_lead) {
    for (i32 pass = 0, place = first; pass < 2; ++pass) {
      for (i32 position = first; position <= last; ++position) {
        const i32 task = list_.committed(position);
        if ((dragged_.has(task) == dragged_lead) != (pass == 0)) continue;
        if (place != position) list_.edit(place) = task;
        ++place;
      }
    }
    values_.ticks += last - first;
    return list_.edits() > 0;
  }

  const ScheduleModel& model_;
  Assignment& values_;
  Random& random_;
  Decoder decoder_;
  Staged<i32> list_;
  Staged<i64> holds_;
  Placement *committed_, *trial_;
  i32* positions_;
  Saved* saved_;
  Marks dragged_;
  i64* strain_;
  i64 trial_strain_ = 0;
  bool is_decoded_ = false;
};

}  // namespace turbo
