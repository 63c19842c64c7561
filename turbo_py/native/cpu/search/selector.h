// Picks the decision variables that a neighbourhood sets free.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "series.h"

namespace turbo {

class Selector {
 public:
  Selector(const Series& series, Draws& draws)
      : series_(series), draws_(draws), size_(series.decision_count) {}

  // Frees about the series' share, and holds the others at their values.
  void select(Neighbourhood& next) {
    free(std::clamp<i32>(std::lround(series_.free * size_), 1, size_));
    for (i32 place = 0; place < size_; ++place) {
      if (!series_.is_free[place]) next.hold(series_.decisions[place], series_.solution);
    }
    next.ticks = size_ / 2;
  }

 private:
  static constexpr i32 kMaxStretches = 3;

  void free(i32 count) {
    switch (series_.selection) {
      case kScattered:
        return scatter(count);
      case kStretches:
        return stretch(all_places(size_), count);
      case kAlike:
        return stretch(by_value(series_, draws_), count);
      case kSparse:
        scatter(count);
        return free_usual_value();
      case kConnected:
        return grow({draws_.below(size_)}, count);
      default:
        return grow(draw(all_places(size_), series_.blame, 1 + draws_.below((count + 1) / 2)),
                    count);
    }
  }

  i64 value(i32 place) const { return series_.solution[series_.decisions[place]]; }

  void scatter(i32 count) {
    for (const i32 place : draws_.sample(size_, count)) series_.is_free[place] = true;
  }

  void stretch(const Places& order, i32 count) {
    const i32 stretches = 1 + draws_.below(kMaxStretches), length = (count - 1) / stretches + 1;
    for (i32 n = 0; n < stretches; ++n) {
      const i64 start = draws_.below(size_);
      for (i64 at = start; at < start + length; ++at) series_.is_free[order[at % size_]] = true;
    }
  }

  void free_usual_value() {
    Places all = all_places(size_);
    const auto middle = all.begin() + size_ / 2;
    std::nth_element(all.begin(), middle, all.end(),
                     [&](i32 a, i32 b) { return value(a) < value(b); });
    for (const i32 place : all) series_.is_free[place] |= value(place) == value(*middle);
  }

  // Up to `count` of the candidates that are not yet free, each as likely as its weight.
  Places draw(const Places& candidates, const double* weights, size_t count) {
    std::vector<std::pair<double, i32>> keyed;
    for (const i32 place : candidates) {
      if (weights[place] > 0 && !series_.is_free[place])
        keyed.push_back({-std::log(draws_.uniform()) / weights[place], place});
    }
    Places drawn(lesser(count, keyed.size()));
    std::partial_sort(keyed.begin(), keyed.begin() + drawn.size(), keyed.end());
    for (size_t i = 0; i < drawn.size(); ++i) drawn[i] = keyed[i].second;
    return drawn;
  }

  // Adds neighbours, each as likely as its ties to the region; and strangers where those run out.
  void grow(Places added, i32 count) {
    const Places strangers = draws_.sample(size_, count);
    auto stranger = strangers.begin();
    std::vector<double> pull(size_);
    Places border;
    i32 region = 0;
    const auto add = [&](i32 place) {
      if (std::exchange(series_.is_free[place], true)) return;
      ++region;
      const i64* starts = series_.neighbour_starts;
      for (i64 at = starts[place]; at < starts[place + 1]; ++at) {
        const i32 neighbour = series_.neighbours[at];
        if (pull[neighbour] == 0) border.push_back(neighbour);
        pull[neighbour] += series_.ties[at];
      }
    };
    for (const i32 place : added) add(place);
    while (region < count) {
      const i32 next_size = lesser(3 * region + 1, count);
      for (const i32 place : draw(border, pull.data(), next_size - region)) add(place);
      while (region < next_size) add(*stranger++);
    }
  }

  const Series& series_;
  Draws& draws_;
  const i32 size_;
};

}  // namespace turbo
