// An LNS worker that also takes a series: it then picks one neighbourhood after another, and adapts
// their size. The series ends with a solution of another value, its own or another worker's, or
// with its ticks.
#pragma once

#include "lns_worker.h"
#include "rerouter.h"
#include "rescheduler.h"
#include "selector.h"

namespace turbo {

template <class T>
class LnsSeries final : public Worker {
 public:
  LnsSeries(const Problem& problem, SharedState& shared)
      : problem_(problem), search_(problem, shared), shared_(shared) {}

  // With a series, the task's other members hold for each neighbourhood.
  void begin(const SearchTask& task) override {
    series_ = task.series;
    if (!series_) return search_.begin(task);
    task_ = task;
    draws_ = Draws(task.seed);
    end_ = all_ticks() + series_->ticks;
    cutoff_ = shared_.cutoff();
    begin_next();
  }

  void run(Clock::duration slice, i64* solution, i32 capacity) override {
    const Clock::time_point deadline = Clock::now() + slice;
    i32 solutions = 0;  // A later one takes the place of an earlier.
    do {
      search_.run(deadline - Clock::now(), solution, capacity);
      report_ = search_.report();
      solutions |= report_.solutions;
      if (series_ && report_.solutions) found_.assign(solution, solution + problem_.observed);
      if (!series_ || report_.outcome == kRunning) break;
      adapt();
      if (all_ticks() >= end_ || shared_.cutoff() != cutoff_ || !(found_.empty() || drift())) break;
      begin_next();
      report_.outcome = kRunning;
    } while (Clock::now() < deadline);
    report_.ticks = all_ticks();
    report_.solutions = solutions;
  }

  const void* store() const override { return search_.store(); }

 private:
  static constexpr i64 kTicksOfSelection = 200;

  u64 all_ticks() const { return search_.report().ticks + own_ticks_; }

  void begin_next() {
    next_ = {};
    found_.clear();
    std::fill_n(series_->is_free, series_->decision_count, false);
    if (series_->selection == kWindow || series_->selection == kTasks) {
      Rescheduler(*series_, draws_).select(next_);
    } else if (series_->selection == kStrings) {
      Rerouter(*series_, draws_).select(next_, problem_.store);
    } else {
      Selector(*series_, draws_).select(next_);
    }
    task_.views = next_.views.data();
    task_.bounds = next_.bounds.data();
    task_.literal_count = next_.views.size();
    task_.precedences = next_.precedences.data();
    task_.precedence_count = next_.precedences.size();
    task_.order = next_.order.data();
    task_.order_size = next_.order.size();
    task_.guide = draws_.uniform() < series_->guided_share ? series_->solution : nullptr;
    task_.seed = draws_.bits();
    own_ticks_ += kTicksOfSelection + next_.ticks;
    search_.begin(task_);
  }

  // Goes to the solution that was found, if the series describes that too.
  bool drift() {
    const i32 objective = problem_.strategy.objective;
    const i64* next = found_.data();
    if (!series_->drifts || value_of(objective, next) != value_of(objective, series_->solution) ||
        !has_same_demands(series_->resources, next)) {
      return false;
    }
    current_.swap(found_);
    series_->solution = next;
    return true;
  }

  void adapt() {
    Series& series = *series_;
    ++series.searched;
    const double factor = report_.outcome == kRefuted ? series.growth
                          : !found_.empty()           ? 1
                                                      : series.shrinkage;
    series.free = std::clamp(series.free * factor, series.least_free, series.most_free);
  }

  const Problem& problem_;
  LnsWorker<T> search_;
  SharedState& shared_;
  Series* series_ = nullptr;
  SearchTask task_{};
  Draws draws_{0};
  Neighbourhood next_;
  u64 own_ticks_ = 0, end_ = 0;
  i64 cutoff_ = 0;  // The shared one, when the series began.
  // The latest neighbourhood's best solution, if any; and the one that a drift has come to.
  std::vector<i64> found_, current_;
};

}  // namespace turbo
