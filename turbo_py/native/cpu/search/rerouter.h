// Neighbourhoods of routes: nearby strings of stops, or whole routes, leave their tours. Only the
// other arcs are held, so that times, loads and vehicles can follow.
#pragma once

#include <cmath>

#include "series.h"

namespace turbo {

class Rerouter {
 public:
  Rerouter(const Series& series, Draws& draws)
      : series_(series),
        tours_(series.tours),
        draws_(draws),
        circuit_(draws.below(tours_.count)),
        first_(tours_.offsets[circuit_]),
        size_(size_of(circuit_)),
        after_(size_),
        before_(size_),
        is_removed_(size_) {
    for (i32 stop = 0; stop < size_; ++stop) before_[after_[stop] = next_of(circuit_, stop)] = stop;
  }

  // `root` has the lower bound of each view.
  void select(Neighbourhood& next, const i64* root) {
    remove(greater<i32>(std::lround(series_.free * size_), 2));
    if (series_.drifts) depart(next, root);
    // Circuits of one size are taken to be about the same stops, as successors and predecessors
    // are.
    for (i32 circuit = 0; circuit < tours_.count; ++circuit) {
      for (i32 stop = 0; stop < size_of(circuit); ++stop) {
        const i64 place = tours_.offsets[circuit] + stop;
        series_.is_free[place] =
            size_of(circuit) == size_ && (is_removed_[stop] || is_removed_[next_of(circuit, stop)]);
        if (!series_.is_free[place]) next.hold(series_.decisions[place], series_.solution);
      }
    }
    next.ticks = series_.decision_count + size_;
  }

 private:
  i32 size_of(i32 circuit) const { return tours_.offsets[circuit + 1] - tours_.offsets[circuit]; }

  i32 next_of(i32 circuit, i32 stop) const {
    const i64 successor = series_.decisions[tours_.offsets[circuit] + stop];
    return series_.solution[successor] - tours_.first_values[circuit];
  }

  i64 distance(i32 from, i32 to) const {
    const DistanceRow& row = tours_.rows[first_ + from];
    return tours_.distances[std::clamp(row.start + row.step * to, row.first, row.last)];
  }

  void remove(i32 count) {
    const i32 centre = draws_.below(size_), longest = 1 + draws_.below(series_.max_string);
    Places nearest = draws_.sample(size_, size_);
    sort_by(nearest, [&](i32 stop) { return std::pair(stop != centre, distance(centre, stop)); });
    const bool* is_depot = tours_.is_depot + first_;
    const bool takes_routes =
        std::count(is_depot, is_depot + size_, true) && draws_.uniform() < series_.whole_share;
    for (const i32 stop : nearest) {
      const i32 left = count - removed_.size();
      if (left <= 0) break;
      if (is_removed_[stop]) continue;
      if (takes_routes) {
        remove_to_depot(stop, after_);
        remove_to_depot(before_[stop], before_);
      } else {
        remove_string(stop, lesser(1 + draws_.below(longest), left));
      }
    }
  }

  void remove_to_depot(i32 stop, const Places& way) {
    for (; !tours_.is_depot[first_ + stop] && !is_removed_[stop]; stop = way[stop]) take(stop);
  }

  void remove_string(i32 stop, i32 length) {
    for (i32 back = draws_.below(length); back > 0; --back) stop = before_[stop];
    for (; length > 0; --length, stop = after_[stop]) take(stop);
  }

  void take(i32 stop) {
    if (!is_removed_[stop]) removed_.push_back(stop);
    is_removed_[stop] = true;
  }

  // A removed stop must get another successor, on a side that has room.
  void depart(Neighbourhood& next, const i64* root) {
    const i32 stop = removed_.empty() ? 0 : removed_[draws_.below(removed_.size())];
    const i64 successor = series_.decisions[first_ + stop], value = series_.solution[successor];
    const i64 below = value - root[2 * successor], above = -root[2 * successor + 1] - value;
    const bool upward = draws_.below(greater<i64>(below + above, 1)) < above;
    next.views.push_back(2 * successor + !upward);
    next.bounds.push_back(upward ? value + 1 : 1 - value);
  }

  const Series& series_;
  const TourTable& tours_;
  Draws& draws_;
  const i32 circuit_;
  const i64 first_;  // The place of its first successor.
  const i32 size_;
  Places after_, before_, removed_;
  std::vector<bool> is_removed_;
};

}  // namespace turbo
