// An LNS worker that also takes a series: it then picks one neighbourhood after another, and adapts
// their size. The series ends with a solution, its own or another worker's, or with its ticks.
#pragma once

#include "lns_worker.h"
#include "selector.h"

namespace turbo {

template <class T>
class LnsSeries final : public Worker {
 public:
  LnsSeries(const Problem& problem, SharedState& shared)
      : search_(problem, shared), shared_(shared) {}

  // With a series, the task's other members hold for each neighbourhood.
  void begin(const SearchTask& task) override {
    series_ = task.series;
    if (!series_) return search_.begin(task);
    task_ = task;
    draws_ = Draws(task.seed);
    end_ = all_ticks() + series_->ticks;
    cutoff_ = shared_.cutoff();
    has_solution_ = false;
    begin_next();
  }

  void run(Clock::duration slice, i64* solution, i32 capacity) override {
    const Clock::time_point deadline = Clock::now() + slice;
    do {
      search_.run(deadline - Clock::now(), solution, capacity);
      report_ = search_.report();
      has_solution_ |= report_.solutions > 0;
      if (!series_ || report_.outcome == kRunning) break;
      adapt();
      if (has_solution_ || all_ticks() >= end_ || shared_.cutoff() != cutoff_) break;
      begin_next();
      report_.outcome = kRunning;
    } while (Clock::now() < deadline);
    report_.ticks = all_ticks();
  }

  const void* store() const override { return search_.store(); }

 private:
  static constexpr i64 kTicksOfSelection = 200;

  u64 all_ticks() const { return search_.report().ticks + own_ticks_; }

  void begin_next() {
    Selector(*series_, draws_).select();
    views_.clear();
    bounds_.clear();
    for (const i32 side : {0, 1}) {
      for (i32 place = 0; place < series_->decision_count; ++place) {
        if (series_->is_free[place]) continue;
        views_.push_back(2 * series_->decisions[place] + side);
        bounds_.push_back(value_of(views_.back(), series_->solution));
      }
    }
    task_.views = views_.data();
    task_.bounds = bounds_.data();
    task_.literal_count = views_.size();
    task_.guide = draws_.uniform() < series_->guided_share ? series_->solution : nullptr;
    task_.seed = draws_.bits();
    own_ticks_ += kTicksOfSelection + series_->decision_count / 2;
    search_.begin(task_);
  }

  void adapt() {
    Series& series = *series_;
    ++series.searched;
    const double factor = report_.outcome == kRefuted ? series.growth
                          : has_solution_             ? 1
                                                      : series.shrinkage;
    series.free = std::clamp(series.free * factor, series.least_free, series.most_free);
  }

  LnsWorker<T> search_;
  SharedState& shared_;
  Series* series_ = nullptr;
  SearchTask task_{};
  Draws draws_{0};
  std::vector<i64> views_, bounds_;
  u64 own_ticks_ = 0, end_ = 0;
  i64 cutoff_ = 0;  // The shared one, when the series began.
  bool has_solution_ = false;
};

}  // namespace turbo
