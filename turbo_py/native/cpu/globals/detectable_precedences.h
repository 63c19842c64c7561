// Detectable precedences for disjunctive (Vilím, CP 2004): a task starts only once all those that
// are known to precede it can have run, one after another.
#pragma once

#include "tasks.h"

namespace turbo {

// Arrays: the tasks, whose usage says whether they are present; for each i and each j, the literal
// that i ends before j starts.
template <class T>
class DetectablePrecedences final : public OnTasks<T> {
 public:
  explicit DetectablePrecedences(Arguments<T>& arguments)
      : OnTasks<T>(arguments),
        before_(arguments.literals()),
        orders_{Order(tasks_.size()), Order(tasks_.size())} {}

  bool propagate(Inferences<T>& now) override { return raise(0, now) && raise(1, now); }

 private:
  using OnTasks<T>::tasks_;

  bool raise(i32 side, Inferences<T>& now) {
    this->read_all(side, now);
    const size_t count = tasks_.size();
    const std::vector<i32>& order = orders_[side].by([&](i32 i) { return tasks_[i].earliest; });
    for (size_t i = 0; i < count; ++i) {
      const Task& task = tasks_[i];
      if (task.earliest == task.latest) continue;
      const auto precedes = [&](i32 j) { return before_[side ? i * count + j : j * count + i]; };
      const auto counts = [&](i32 j) { return now.is_true(precedes(j)) && tasks_[j].is_real(); };
      i64 end = -kInfinity<i64>;
      size_t first = 0, place = 0;
      for (; place < count && tasks_[order[place]].earliest < task.earliest; ++place) {
        const Task& other = tasks_[order[place]];
        if (!counts(order[place])) continue;
        if (other.earliest >= end) first = place, end = other.earliest;
        end += other.duration;
      }
      now.spend(2 * place);
      if (end + task.offset <= now.low(task.view)) continue;
      for (size_t at = first; at < place; ++at) {
        if (!counts(order[at])) continue;
        now.need(precedes(order[at]));
        this->need_after(order[at], tasks_[order[at]], tasks_[order[first]].earliest, now);
      }
      now.need(this->durations_[i], task.offset);
      if (!now.infer(task.view, end + task.offset, now.listed())) return false;
    }
    return true;
  }

  const Span<const Literal<T>> before_;
  Order orders_[2];
};

}  // namespace turbo
