// Picks the decision variables that a neighbourhood sets free.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "../problem.h"

namespace turbo {

// The standard library's distributions differ between compilers, and a run must be repeatable.
class Draws {
 public:
  explicit Draws(u64 seed) : seed_(seed) {}

  u64 bits() { return random_bits(seed_, 0, ++count_, 0); }
  i32 below(i32 end) { return bits() % end; }
  // Between 0 and 1, both excluded.
  double uniform() { return ((bits() >> 12) + 0.5) * 0x1p-52; }

 private:
  u64 seed_;
  i64 count_ = 0;
};

class Selector {
 public:
  Selector(const Series& series, Draws& draws)
      : series_(series), draws_(draws), size_(series.decision_count) {}

  // Writes the series' `is_free`, for about its free share.
  void select() {
    const i32 count = std::clamp<i32>(std::lround(series_.free * size_), 1, size_);
    std::fill_n(series_.is_free, size_, false);
    switch (series_.selection) {
      case kScattered:
        return scatter(count);
      case kStretches:
        return stretch(places(), count);
      case kAlike:
        return stretch(by_value(), count);
      case kSparse:
        scatter(count);
        return free_usual_value();
      case kConnected:
        return grow({draws_.below(size_)}, count);
      case kCostly:
        return grow(draw(places(), series_.blame, 1 + draws_.below((count + 1) / 2)), count);
    }
  }

 private:
  using Places = std::vector<i32>;

  static constexpr i32 kMaxStretches = 3;

  i64 value(i32 place) const { return series_.solution[series_.decisions[place]]; }

  Places places() const {
    Places all(size_);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  // Its first `count` are a random sample, in random order.
  Places shuffled(Places all, i32 count) {
    for (i32 i = 0; i < count; ++i) std::swap(all[i], all[i + draws_.below(all.size() - i)]);
    return all;
  }

  // Ties are in random order.
  Places by_value() {
    Places all = shuffled(places(), size_);
    std::stable_sort(all.begin(), all.end(), [&](i32 a, i32 b) { return value(a) < value(b); });
    return all;
  }

  void scatter(i32 count) {
    const Places sample = shuffled(places(), count);
    for (i32 i = 0; i < count; ++i) series_.is_free[sample[i]] = true;
  }

  void stretch(const Places& order, i32 count) {
    const i32 stretches = 1 + draws_.below(kMaxStretches), length = (count - 1) / stretches + 1;
    for (i32 n = 0; n < stretches; ++n) {
      const i64 start = draws_.below(size_);
      for (i64 at = start; at < start + length; ++at) series_.is_free[order[at % size_]] = true;
    }
  }

  void free_usual_value() {
    Places all = places();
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
    const Places strangers = shuffled(places(), count);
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
