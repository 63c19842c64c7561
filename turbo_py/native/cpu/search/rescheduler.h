// Neighbourhoods of schedules: some tasks are placed again, and the rest keep only the precedences
// that their resources need (Godard, Laborie and Nuijten, 2005).
#pragma once

#include <cmath>

#include "../../lists.h"
#include "series.h"

namespace turbo {

inline Span<const Demand> demands_of(const ResourceTable& resources, i32 resource) {
  const i64* offsets = resources.offsets + resource;
  return {resources.demands + offsets[0], resources.demands + offsets[1]};
}

// Whether each task of the table uses its resource in this solution too.
inline bool has_same_demands(const ResourceTable& resources, const i64* solution) {
  const Demand* end =
      resources.demands + (resources.count ? resources.offsets[resources.count] : 0);
  return std::all_of(resources.demands, end, [&](const Demand& each) {
    return solution[each.duration] > 0 && solution[each.usage] > 0;
  });
}

// Precedences between the tasks that `is_chained`, in order of time. No schedule that keeps them
// overloads a resource with those tasks.
//
// Each task takes the units that have been idle longest. So the units are handed on in the order
// in which they were given back, and two running totals tell who gets whose.
template <class IsChained>
std::vector<Precedence> chain(const ResourceTable& resources, const i64* solution,
                              IsChained is_chained) {
  std::vector<Precedence> precedences;
  std::vector<Demand> takers, givers;
  for (i32 resource = 0; resource < resources.count; ++resource) {
    takers.clear();
    for (const Demand& demand : demands_of(resources, resource)) {
      if (is_chained(demand.task)) takers.push_back(demand);
    }
    givers = takers;
    sort_by(takers, [&](const Demand& each) { return solution[each.start]; });
    sort_by(givers,
            [&](const Demand& each) { return solution[each.start] + solution[each.duration]; });
    i64 idle = resources.capacities[resource];
    size_t given = 0;
    for (const Demand& taker : takers) {
      const auto follow = [&](const Demand& giver) {
        precedences.push_back({giver.start, taker.start, solution[giver.duration]});
      };
      // Units that are left over come from the latest giver.
      if (idle > 0 && given > 0) follow(givers[given - 1]);
      for (idle -= solution[taker.usage]; idle < 0 && given < givers.size(); ++given) {
        follow(givers[given]);
        idle += solution[givers[given].usage];
      }
    }
  }
  sort_by(precedences, [&](const Precedence& each) { return solution[each.earlier]; });
  return precedences;
}

// All tasks are placed as early as they can be, in their old order but for the free ones.
class Rescheduler {
 public:
  Rescheduler(const Series& series, Draws& draws)
      : series_(series),
        draws_(draws),
        size_(series.decision_count),
        in_time_(by_value(series, draws)),
        turns_(all_places(size_)) {}

  void select(Neighbourhood& next) {
    const i32 choices = greater(series_.few_tasks - series_.fewest_tasks, 0) + 1;
    const i32 fewest = series_.fewest_tasks + draws_.below(choices);
    const i32 count = lesser(greater<i32>(std::lround(series_.free * size_), fewest), size_);
    series_.selection == kWindow ? free_window(count) : free_tasks(count);

    std::vector<bool> is_chained(size_);
    for (i32 position = 0; position < size_; ++position) {
      const i32 task = in_time_[position];
      if (position < early_) next.hold(series_.decisions[task], series_.solution);
      is_chained[task] = position >= early_ && !series_.is_free[task];
    }
    const ResourceTable& resources = series_.resources;
    const Span<const Demand> demands{resources.demands,
                                     resources.demands + resources.offsets[resources.count]};
    for (const Demand& demand : demands) {
      if (series_.is_free[demand.task]) continue;
      next.hold(demand.duration, series_.solution);
      next.hold(demand.usage, series_.solution);
    }
    next.precedences =
        chain(resources, series_.solution, [&](i64 task) { return is_chained[task]; });
    Places positions = all_places(size_);
    sort_by(positions, [&](i32 position) { return turns_[position]; });
    for (const i32 position : positions)
      next.order.push_back(series_.decisions[in_time_[position]]);
    next.ticks = kTicksOfDemand * demands.size();
  }

 private:
  static constexpr i64 kTicksOfDemand = 4;
  // A scattered task's turn moves within this share of all turns, and mostly forward.
  static constexpr double kReach = 0.25, kForwardShare = 0.7;

  // Before the window, nothing moves.
  void free_window(i32 count) {
    early_ = std::clamp(draws_.below(size_ + 1) - count / 2, 0, size_ - count);
    const Places shuffled = draws_.sample(count, count);
    for (i32 i = 0; i < count; ++i) {
      series_.is_free[in_time_[early_ + i]] = true;
      turns_[early_ + i] = early_ + shuffled[i];
    }
  }

  void free_tasks(i32 count) {
    if (series_.resources.count > 2 && draws_.uniform() < series_.machine_share) {
      free_machines(count);
    } else {
      for (const i32 task : draws_.sample(size_, count)) series_.is_free[task] = true;
    }
    for (i32 position = 0; position < size_; ++position) {
      if (series_.is_free[in_time_[position]])
        turns_[position] += i32((draws_.uniform() - kForwardShare) * kReach * size_);
    }
  }

  void free_machines(i32 count) {
    const ResourceTable& resources = series_.resources;
    for (const i32 resource : draws_.sample(resources.count, resources.count)) {
      for (const Demand& demand : demands_of(resources, resource)) {
        if (count-- == 0) return;
        series_.is_free[demand.task] = true;
      }
    }
  }

  const Series& series_;
  Draws& draws_;
  const i32 size_;
  const Places in_time_;    // The tasks, by their starts.
  std::vector<i32> turns_;  // By position in time.
  i32 early_ = 0;           // So many of the first tasks stay where they are.
};

}  // namespace turbo
