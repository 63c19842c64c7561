// Overload checking and time-table edge finding (Vilím, CPAIOR 2011; Schutt et al., CPAIOR 2013).
// A window must hold the tasks that lie within it, and the compulsory parts of all others.
#pragma once

#include "tasks.h"

namespace turbo {

// Arrays: the tasks; the capacity. The energy of all tasks over the whole horizon cannot overflow.
template <class T>
class EdgeFinding final : public OnTasks<T> {
 public:
  explicit EdgeFinding(Arguments<T>& arguments)
      : OnTasks<T>(arguments),
        capacity_(arguments.views()[0]),
        orders_(8, Order(tasks_.size())),
        before_start_(tasks_.size()),
        before_end_(tasks_.size()) {
    this->watched.push_back(capacity_ ^ 1);
  }

  bool propagate(Inferences<T>& now) override { return raise(0, now) && raise(1, now); }

 private:
  using OnTasks<T>::tasks_;

  bool raise(i32 side, Inferences<T>& now) {
    this->read_all(side, now);
    Order* orders = &orders_[4 * side];
    const auto& by_start = orders[0].by([&](i32 i) { return tasks_[i].earliest; });
    const auto& by_end = orders[1].by([&](i32 i) { return tasks_[i].latest_end(); });
    const auto& openings = orders[2].by([&](i32 i) { return tasks_[i].latest; });
    const auto& closings = orders[3].by([&](i32 i) { return tasks_[i].earliest_end(); });
    integrate(openings, closings, by_start, before_start_,
              [](const Task& task) { return task.earliest; });
    integrate(openings, closings, by_end, before_end_,
              [](const Task& task) { return task.latest_end(); });
    now.spend(30 * tasks_.size());

    // A fixed task adds nothing to its compulsory part, and time-tabling has dealt with that.
    const auto is_free = [&](i32 i) {
      return tasks_[i].is_real() && tasks_[i].earliest < tasks_[i].latest;
    };
    free_.clear();
    std::copy_if(by_start.begin(), by_start.end(), std::back_inserter(free_), is_free);
    size_t started = 0;
    i64 last_end = -kInfinity<i64>;
    for (const i32 i : by_end) {
      if (!is_free(i) || std::exchange(last_end, tasks_[i].latest_end()) == tasks_[i].latest_end())
        continue;
      while (started < free_.size() && tasks_[free_[started]].earliest < last_end) ++started;
      now.spend(4 * started);
      if (!sweep(started, last_end, before_end_[i], now)) return false;
    }
    return true;
  }

  // The compulsory energy before a time of each task. `order` is by that time.
  template <class TimeOf>
  void integrate(const std::vector<i32>& openings, const std::vector<i32>& closings,
                 const std::vector<i32>& order, std::vector<i64>& energies, TimeOf time_of) const {
    auto opening = openings.begin(), closing = closings.begin();
    i64 energy = 0, load = 0, last = time_of(tasks_[order[0]]);
    const auto pass = [&](const Task& task, i64 since, i64 sign) {
      const i64 usage = task.compulsory() ? sign * task.usage : 0;
      energy += usage * (last - since);
      load += usage;
    };
    for (const i32 i : order) {
      const i64 time = time_of(tasks_[i]);
      energy += load * (time - std::exchange(last, time));
      for (; opening != openings.end() && tasks_[*opening].latest <= time; ++opening)
        pass(tasks_[*opening], tasks_[*opening].latest, 1);
      for (; closing != closings.end() && tasks_[*closing].earliest_end() <= time; ++closing)
        pass(tasks_[*closing], tasks_[*closing].earliest_end(), -1);
      energies[i] = energy;
    }
  }

  // The windows that end at `end`, from the shortest on.
  bool sweep(size_t started, i64 end, i64 compulsory, Inferences<T>& now) {
    const i64 capacity = now.high(capacity_);
    i64 inside = 0, most = 0;
    i32 intruder = -1;  // Of the tasks that may end later, it brings most if it starts at once.
    while (started-- > 0) {
      const i32 i = free_[started];
      const Task& task = tasks_[i];
      if (task.latest_end() <= end) {
        inside += task.usage * (task.duration - task.compulsory());
      } else if (const i64 extra =
                     task.usage *
                     (lesser(end, lesser(task.latest, task.earliest_end())) - task.earliest);
                 extra > most) {
        most = extra;
        intruder = i;
      }
      const i64 begin = task.earliest;
      const i64 room = capacity * (end - begin) - inside - (compulsory - before_start_[i]);
      if (room < 0) return now.fail(list_energy(-1, begin, end, 0, now));
      if (most <= room) continue;
      const Task& late = tasks_[intruder];
      const i64 counted = greater<i64>(lesser(end, late.earliest_end()) - late.latest, 0);
      const i64 too_long = room / late.usage + counted + 1,
                bound = end - too_long + 1 + late.offset;
      if (bound <= now.low(late.view)) continue;
      this->need_after(intruder, late, begin + too_long - late.duration, now);
      if (!now.infer(late.view, bound,
                     list_energy(intruder, begin, end, too_long * late.usage, now)))
        return false;
    }
    return true;
  }

  // The other tasks bring so much into the window that `more` overloads it.
  Note list_energy(i32 own, i64 begin, i64 end, i64 more, Inferences<T>& now) const {
    const auto overlap = [&](i32 i) {
      const Task& task = tasks_[i];
      const i64 ends = lesser(task.earliest_end() - begin, end - task.latest);
      return i == own ? 0 : greater<i64>(lesser(ends, lesser(task.duration, end - begin)), 0);
    };
    i64 excess = more - now.high(capacity_) * (end - begin) - 1;
    for (size_t i = 0; i < tasks_.size(); ++i) excess += overlap(i) * tasks_[i].usage;
    for (size_t i = 0; i < tasks_.size(); ++i) {
      const Task& task = tasks_[i];
      const i64 length = overlap(i);
      if (length * task.usage <= excess) {
        excess -= length * task.usage;
      } else {
        this->need_within(i, task, begin + length - task.duration, end - length, now);
      }
    }
    now.need(capacity_ ^ 1, -now.high(capacity_) - excess / (end - begin));
    return now.listed();
  }

  const i32 capacity_;
  std::vector<Order> orders_;
  std::vector<i64> before_start_, before_end_;
  std::vector<i32> free_;
};

}  // namespace turbo
