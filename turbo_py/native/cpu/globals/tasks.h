// Tasks as the scheduling propagators see them: at their least duration and usage, and on side 1
// with time running backward, so that each rule is written once.
#pragma once

#include "arguments.h"
#include "order.h"

namespace turbo {

struct Task {
  i64 earliest, latest;  // Of its start.
  i64 duration, usage;
  i32 view;  // Its start is this view, less the offset.
  i64 offset;

  bool is_real() const { return duration > 0 && usage > 0; }
  i64 earliest_end() const { return earliest + duration; }
  i64 latest_end() const { return latest + duration; }
  // How long it runs from `latest` on, wherever it starts.
  i64 compulsory() const { return greater<i64>(earliest_end() - latest, 0); }
};

// Arrays: the starts; the durations; the usages.
template <class T>
class OnTasks : public Global<T> {
 protected:
  explicit OnTasks(Arguments<T>& arguments)
      : starts_(arguments.views()),
        durations_(arguments.views()),
        usages_(arguments.views()),
        tasks_(starts_.size()) {
    this->watch_both_ways(starts_);
    this->watch(durations_);
    this->watch(usages_);
  }

  template <class Bounds>
  Task read(i32 i, i32 side, const Bounds& bounds) const {
    const i32 view = starts_[i] ^ side;
    const i64 duration = bounds.low(durations_[i]), offset = side ? duration : 0;
    return {bounds.low(view) - offset,
            bounds.high(view) - offset,
            duration,
            bounds.low(usages_[i]),
            view,
            offset};
  }

  void read_all(i32 side, Inferences<T>& now) {
    for (size_t i = 0; i < tasks_.size(); ++i) tasks_[i] = read(i, side, now);
    now.spend(8 * tasks_.size());
  }

  // Needs the task to start at `earliest` or later, with its duration and usage.
  template <class Reason>
  void need_after(i32 i, const Task& task, i64 earliest, Reason& reason) const {
    reason.need(task.view, earliest + task.offset);
    reason.need(durations_[i], task.duration);
    reason.need(usages_[i], task.usage);
  }

  template <class Reason>
  void need_within(i32 i, const Task& task, i64 earliest, i64 latest, Reason& reason) const {
    need_after(i, task, earliest, reason);
    reason.need(task.view ^ 1, -(latest + task.offset));
  }

  const Span<const i32> starts_, durations_, usages_;
  std::vector<Task> tasks_;
};

}  // namespace turbo
