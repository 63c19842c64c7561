// Time-tabling for cumulative: no task may overload the profile of the compulsory parts. It is
// explained at single points of time where it can be (Schutt et al., Constraints 2011).
#pragma once

#include "tasks.h"

namespace turbo {

// Arrays: the tasks; the capacity. Other constraints keep each usage alone within the capacity.
template <class T>
class Timetable final : public OnTasks<T> {
 public:
  explicit Timetable(Arguments<T>& arguments)
      : OnTasks<T>(arguments),
        capacity_(arguments.views()[0]),
        orders_{Order(tasks_.size()), Order(tasks_.size())} {
    this->watched.push_back(capacity_ ^ 1);
    for (std::vector<i32>& each : compulsory_) each.resize(tasks_.size());
  }

  bool propagate(Inferences<T>& now) override {
    this->read_all(0, now);
    build_profile();
    now.spend(8 * tasks_.size());
    if (profile_.empty()) return true;
    const Step peak =
        *std::max_element(profile_.begin(), profile_.end(),
                          [](const Step& a, const Step& b) { return a.load < b.load; });
    if (!now.infer(capacity_, peak.load, {kCapacity, 0, peak.begin + (peak.end - peak.begin) / 2}))
      return false;
    const i64 capacity = now.high(capacity_);
    keep_crowded(capacity, now);
    for (size_t i = 0; i < tasks_.size() && !profile_.empty(); ++i) {
      const Task& task = tasks_[i];
      const i64 most = now.high(usages_[i]), longest = now.high(durations_[i]);
      if ((peak.load + most <= capacity) | (task.earliest >= profile_.back().end) |
          (task.latest + longest <= profile_[0].begin))
        continue;
      if (task.is_real() && task.earliest < task.latest &&
          !(delay(i, capacity, now) && advance(i, capacity, now)))
        return false;
      const bool elastic = most > task.usage || longest > task.duration;
      if (elastic && !shrink(i, capacity, now)) return false;
    }
    return true;
  }

  void explain(Note note, Literal<T> literal, const Past<T>& past) const override {
    const i32 side = note.rule == kAdvance;
    const i64 time = note.value;
    if (note.rule == kCapacity) return void(need_load(-1, 0, time, time + 1, literal.bound, past));
    const Task task = this->read(note.item, side, past);
    i64 usage = task.usage, end = time + 1;
    if (note.rule == kUsage) {
      usage = 1 - literal.bound;
      this->need_within(note.item, task, end - task.duration, time, past);
    } else if (note.rule == kDuration) {
      past.need(task.view, time + literal.bound);
      past.need(task.view ^ 1, -time);
      past.need(usages_[note.item], usage);
    } else {
      end = greater(end, literal.bound - task.offset);
      this->need_after(note.item, task, time + 1 - task.duration, past);
    }
    const i64 load = need_load(note.item, side, time, end, past.high(capacity_) + 1 - usage, past);
    past.need(capacity_ ^ 1, 1 - load - usage);
  }

 private:
  using OnTasks<T>::durations_;
  using OnTasks<T>::tasks_;
  using OnTasks<T>::usages_;

  enum Rule : i32 { kDelay, kAdvance, kCapacity, kUsage, kDuration };

  struct Step {
    i64 begin, end, load;
  };

  // The tasks that have a compulsory part, in order.
  template <class Key>
  Span<const i32> compulsory(i32 which, Key key) {
    i32 *const first = compulsory_[which].data(), *last = first;
    for (const i32 i : orders_[which].by(key)) {
      *last = i;
      last += (tasks_[i].usage > 0) & (tasks_[i].compulsory() > 0);
    }
    return {first, last};
  }

  void build_profile() {
    const auto by_begin = compulsory(0, [&](i32 i) { return tasks_[i].latest; });
    const auto by_end = compulsory(1, [&](i32 i) { return tasks_[i].earliest_end(); });
    profile_.clear();
    i64 load = 0, since = 0;
    const auto change = [&](const Task& task, i64 time, i64 sign) {
      if (load > 0 && time > since) profile_.push_back({since, time, load});
      load += sign * task.usage;
      since = time;
    };
    auto next = by_begin.begin();
    for (const i32 ending : by_end) {
      const i64 time = tasks_[ending].earliest_end();
      for (; next != by_begin.end() && tasks_[*next].latest < time; ++next)
        change(tasks_[*next], tasks_[*next].latest, 1);
      change(tasks_[ending], time, -1);
    }
  }

  // Drops the steps that have room for any task.
  void keep_crowded(i64 capacity, const Inferences<T>& now) {
    i64 most = 0;
    for (const i32 usage : usages_) most = greater(most, now.high(usage));
    size_t size = 0;
    for (const Step step : profile_) profile_[size] = step, size += step.load + most > capacity;
    profile_.resize(size);
  }

  // The first step that ends after the time.
  const Step* step_at(i64 time) const {
    return first_unless(span_of(profile_), [&](const Step& step) { return step.end <= time; });
  }

  static i64 others(const Task& task, const Step& step) {
    return step.load -
           (task.latest <= step.begin && step.end <= task.earliest_end() ? task.usage : 0);
  }

  bool delay(i32 i, i64 capacity, Inferences<T>& now) const {
    const Task& task = tasks_[i];
    i64 end = task.earliest_end();
    for (const Step* step = step_at(task.earliest);
         step != &profile_.back() + 1 && step->begin < end; ++step) {
      now.spend(3);
      if (others(task, *step) + task.usage <= capacity) continue;
      if (!now.infer(task.view, step->end, {kDelay, i, lesser(end, step->end) - 1})) return false;
      end = step->end + task.duration;
    }
    return true;
  }

  bool advance(i32 i, i64 capacity, Inferences<T>& now) const {
    const Task& task = tasks_[i];
    i64 start = task.latest;
    const Step* step = lesser(step_at(task.latest_end() - 1) + 1, &profile_.back() + 1);
    while (step != profile_.data() && (--step)->end > start) {
      now.spend(3);
      if (step->begin >= start + task.duration || others(task, *step) + task.usage <= capacity)
        continue;
      const Note note{kAdvance, i, -greater(start, step->begin) - 1};
      start = step->begin - task.duration;
      if (!now.infer(task.view ^ 1, -start, note)) return false;
    }
    return true;
  }

  // From its latest start on, a task must fit, or have ended.
  bool shrink(i32 i, i64 capacity, Inferences<T>& now) const {
    const Task& task = tasks_[i];
    const i64 reach = task.earliest + now.high(durations_[i]);
    for (const Step* step = step_at(task.latest); step != &profile_.back() + 1; ++step) {
      const i64 time = greater(step->begin, task.latest), room = capacity - others(task, *step);
      now.spend(3);
      if (time >= reach) break;
      if (time < task.earliest_end()) {
        if (!now.infer(usages_[i] ^ 1, -room, {kUsage, i, time})) return false;
      } else if (task.usage > room) {
        return now.infer(durations_[i] ^ 1, task.earliest - time, {kDuration, i, time});
      }
    }
    return true;
  }

  // Needs other tasks, the largest first, that run from `begin` to `end` and use at least `load`.
  // Returns what they use.
  i64 need_load(i32 own, i32 side, i64 begin, i64 end, i64 load, const Past<T>& past) const {
    running_.clear();
    for (i32 i = 0; i < i32(tasks_.size()); ++i) {
      const i32 view = this->starts_[i] ^ side;
      if (i == own || past.high(view) - (side ? past.low(durations_[i]) : 0) > begin) continue;
      const Task task = this->read(i, side, past);
      if (task.usage > 0 && task.earliest_end() >= end) running_.push_back({-task.usage, i});
    }
    std::sort(running_.begin(), running_.end());
    i64 total = 0;
    for (auto next = running_.begin(); total < load; total -= next++->first) {
      const Task task = this->read(next->second, side, past);
      this->need_within(next->second, task, end - task.duration, begin, past);
    }
    return total;
  }

  const i32 capacity_;
  Order orders_[2];
  std::vector<i32> compulsory_[2];
  std::vector<Step> profile_;
  mutable std::vector<std::pair<i64, i32>> running_;
};

}  // namespace turbo
