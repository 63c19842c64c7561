// One run of a walker, or of several in step: the rule and the odds of each stride, from what the
// earlier ones have reported. portfolio/subsolvers/local/runs.py decides on the runs.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "../local/walker.h"

namespace turbo {

// The entries of a stride's `rises`.
constexpr i32 kRises = 256;

// The recent records of one kind of move. All three fade.
struct MoveHistory {
  double tried, ticks, travel;
  bool is_used;
};

// It plans the share of the uphill moves that are accepted, and takes the temperature that gives
// it. So it needs no knowledge of the objective's scale.
struct Annealing {
  MoveHistory* moves;  // For each kind. They outlast the run.
  double* rises;       // Those of the strides, fading.
  i64 ticks, spent;    // Of each walker.
  double first_share;  // With 0, it is the breakout method throughout.
  double violations;   // At first, on average. With 0, it never leaves the solutions.
  double price;        // What a violation counts, in the objective's units.
  // base/parameters.py describes these.
  i64 breakout_period, weight_period;
  double cooling, last_violations, first_rigour, memory, price_gain;
  double move_memory, move_greed, least_move_share;

  void plan(Stride& stride) {
    set_odds(stride.moves);
    const double all_rises = std::accumulate(rises, rises + kRises, 0.0);
    if (first_share == 0 || all_rises == 0) return set_breakout(stride);
    const double heat = temperature(first_share * std::pow(cooling, progress()) * all_rises);
    price = std::clamp(price > 0 ? price : first_rigour * heat, heat, kMaxRigour * heat);
    i32 exponent;
    stride.gain = i64(std::ldexp(std::frexp(1 / lesser(heat, 0x1p50), &exponent), kGainBits));
    stride.shift = kGainBits - exponent;
    stride.rigour = i64(kRigourUnit * (violations > 0 ? price / heat : kMaxRigour));
    stride.weight_period = weight_period;
    stride.weight_step = 1;
  }

  // The strides of so many walkers, which have followed one plan.
  void note(const Stride* strides, i32 walkers) {
    for (i32 rise = 0; rise < kRises; ++rise) rises[rise] *= memory;
    for (i32 kind = 0; kind < kMoveKinds; ++kind) {
      moves[kind].tried *= move_memory;
      moves[kind].ticks *= move_memory;
      moves[kind].travel *= move_memory;
    }
    i64 tried = 0, violated = 0, all_ticks = 0;
    for (const Stride* stride = strides; stride != strides + walkers; ++stride) {
      for (i32 rise = 0; rise < kRises; ++rise) rises[rise] += stride->rises[rise];
      for (i32 kind = 0; kind < kMoveKinds; ++kind) {
        moves[kind].tried += stride->moves[kind].tried;
        moves[kind].ticks += stride->moves[kind].ticks;
        moves[kind].travel += stride->moves[kind].travel;
        tried += stride->moves[kind].tried;
      }
      violated += stride->violation_total;
      all_ticks += stride->move_ticks + stride->other_ticks;
    }
    const double tolerated = violations * std::pow(1 - progress(), 2) + last_violations;
    const double excess = double(violated) / greater<i64>(tried, 1) / tolerated;
    price *= std::pow(std::clamp(excess, 0.25, 16.0), price_gain);
    spent += greater<i64>(all_ticks / walkers, 1);
  }

 private:
  // No gain in the objective outweighs a violation that counts so many bits.
  static constexpr double kMaxRigour = 4096;
  static constexpr i64 kGainBits = 11, kRigourUnit = 256, kWeightUnit = 16;

  double progress() const { return double(spent) / ticks; }

  // The rise of the cost for which an entry stands.
  static double amount(i32 rise) { return std::ldexp(1 + rise % 4 / 4.0, rise / 4 - 8); }

  // That at which so many of the rises would be accepted, by bisection of its logarithm.
  double temperature(double wanted) const {
    double logarithm = -8;
    for (double step = 32; step > 0.01; step /= 2) {
      const double tried = std::exp2(logarithm + step);
      double accepted = 0;
      for (i32 rise = 0; rise < kRises; ++rise) {
        if (rises[rise] > 0)
          accepted += rises[rise] * std::exp2(-lesser(amount(rise) / tried, 60.0));
      }
      if (accepted <= wanted) logarithm += step;
    }
    return std::exp2(logarithm);
  }

  // Only violations count, and each weighs more the longer it resists (Morris, 1993).
  void set_breakout(Stride& stride) const {
    stride.gain = stride.shift = 0;
    stride.rigour = 16 * kRigourUnit;
    stride.weight_period = breakout_period;
    stride.weight_step = kWeightUnit;
  }

  // A kind gets ticks by how far its accepted moves go for each tick, up or down. So one that is
  // always rejected gives way, and so does one that changes nothing.
  void set_odds(MoveRecord* records) const {
    double rates[kMoveKinds], totals[kMoveKinds], all_rates = 1e-12, total = 0;
    for (i32 kind = 0; kind < kMoveKinds; ++kind) {
      rates[kind] = std::pow(moves[kind].travel / (moves[kind].ticks + 1), move_greed);
      all_rates += rates[kind];
    }
    for (i32 kind = 0; kind < kMoveKinds; ++kind) {
      const MoveHistory& move = moves[kind];
      const double share = rates[kind] / all_rates + least_move_share;
      if (move.is_used) total += share * (move.tried + 1) / (move.ticks + 100);
      totals[kind] = total;
    }
    for (i32 kind = 0; kind < kMoveKinds; ++kind)
      records[kind] = {i64(totals[kind] / total * 0x1p32), 0, 0, 0};
  }
};

}  // namespace turbo
