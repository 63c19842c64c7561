// Moves that may repair a violated invariant. The value that it wants of an input is passed down
// through the definitions, until it reaches a variable that can be moved: propagation-based local
// search (Niemetz, Preiner and Biere, 2017).
#pragma once

#include <optional>
#include <random>

#include "assignment.h"

namespace turbo {

struct Jump {
  i32 variable;
  i64 value;
};

class Jumps {
 public:
  Jumps(const Invariants& model, const Dependencies& dependencies, Assignment& assignment, u64 seed)
      : model_(model), dependencies_(dependencies), assignment_(assignment), random_(seed) {}

  i64 below(i64 count) { return random_() % count; }

  // A random one. None if the path that it takes ends where nothing can change.
  std::optional<Jump> repairing(i32 row) {
    const i32 output = model_.rows[row].output;
    const bool checked = dependencies_.defined(row) != output && !model_.is_fixed(output);
    Wish wish = checked && below(2) ? towards(output, assignment_.result(row))
                                    : of_inputs(row, value(output), 0);
    while (wish && dependencies_.definition(wish->variable) >= 0) {
      const auto [variable, wanted] = *wish;
      row = dependencies_.definition(variable);
      wish = variable == model_.rows[row].output
                 ? of_inputs(row, wanted, 0)
                 : of_inputs(row, 1, dependencies_.sign(variable) * (wanted - value(variable)));
    }
    return wish;
  }

 private:
  using Wish = std::optional<Jump>;

  // A domain is wide beyond this width. At most so many entries of an array are looked at.
  static constexpr i64 kNarrow = 64, kSample = 1024;

  i64 value(i64 variable) const { return assignment_.value(variable); }

  Wish towards(i64 variable, i64 wanted) const {
    wanted = assignment_.clamped(variable, wanted);
    return wanted == value(variable) ? Wish{} : Jump{i32(variable), wanted};
  }

  // Any other value: in a wide domain, most often a near one.
  Wish away(i64 variable) {
    const i64 low = model_.lows[variable], width = model_.highs[variable] - low;
    if (width == 0) return {};
    if (width > kNarrow && below(4)) {
      return towards(variable, value(variable) + (1 - 2 * below(2)) * (1 + below(1 << below(6))));
    }
    return towards(variable, low + (value(variable) - low + 1 + below(width)) % (width + 1));
  }

  // The first wish that an input yields, from a random one on.
  template <class Each>
  Wish first_of(i32 row, Each each) {
    const Span<const Term> inputs = model_.inputs_of(row);
    size_t place = inputs.empty() ? 0 : below(inputs.size());
    for (size_t tried = 0; tried < inputs.size(); ++tried, place = (place + 1) % inputs.size()) {
      assignment_.ticks += tried % 4 == 0;
      if (inputs[place].variable == dependencies_.defined(row)) continue;
      if (const Wish wish = each(inputs[place])) return wish;
    }
    return {};
  }

  // `shift` is a change that is about to come to an equation's total.
  Wish of_inputs(i32 row, i64 wanted, i64 shift) {
    const Span<const Term> inputs = model_.inputs_of(row);
    const i64 total = assignment_.total(row) + shift;
    const auto any = [&](Term term) { return away(term.variable); };
    const auto lower = [&](Term term) {
      return towards(term.variable, lesser(wanted, value(term.variable)));
    };
    const auto raise = [&](Term term) {
      return towards(term.variable, greater(wanted, value(term.variable)));
    };
    switch (model_.rows[row].function) {
      case Function::kAtMost:
        return change_total(row, wanted ? -total : 1 - total);
      case Function::kEqual:
        return wanted ? change_total(row, -total) : first_of(row, any);
      case Function::kDifferent:
        return separate(row);
      case Function::kLookup:
        return nearest(inputs[0].variable, wanted, assignment_.result(row),
                       [&](i64 index) { return assignment_.table(row, index); });
      case Function::kElement:
        return select(row, wanted);
      case Function::kProduct:
        return divide(row, wanted);
      case Function::kMinimum:
      case Function::kMaximum:
        return wanted < assignment_.result(row) ? first_of(row, lower) : first_of(row, raise);
      default:
        return first_of(row, any);
    }
  }

  // By at least so much, if the term's domain allows.
  Wish change_total(i32 row, i64 change) {
    return first_of(row, [&](Term term) {
      const i64 size =
          (std::abs(change) + std::abs(term.coefficient) - 1) / std::abs(term.coefficient);
      return towards(term.variable, value(term.variable) +
                                        ((change < 0) == (term.coefficient < 0) ? size : -size));
    });
  }

  Wish separate(i32 row) {
    return first_of(row, [&](Term term) {
      const i64 repeats = assignment_.table(row, value(term.variable));
      if (repeats < 2) return Wish{};
      if (below(4) == 0) return away(term.variable);
      return nearest(term.variable, 0, repeats,
                     [&](i64 each) { return assignment_.table(row, each); });
    });
  }

  Wish select(i32 row, i64 wanted) {
    const Span<const Term> inputs = model_.inputs_of(row);
    const auto entry = [&](i64 index) {
      return inputs[1 + index - model_.rows[row].constant].variable;
    };
    const i64 index = inputs[0].variable;
    if (const Wish wish = towards(entry(value(index)), wanted); wish && below(2)) return wish;
    return nearest(index, wanted, assignment_.result(row),
                   [&](i64 each) { return value(entry(each)); });
  }

  Wish divide(i32 row, i64 wanted) {
    const Span<const Term> inputs = model_.inputs_of(row);
    return first_of(row, [&](Term term) {
      const i64 other = value(inputs[inputs[0].variable == term.variable].variable);
      const Wish wish = other ? towards(term.variable, wanted / other) : Wish{};
      return wish ? wish : away(term.variable);
    });
  }

  // Another index, whose entry is nearer to what is wanted than the `present` one: half of the
  // time the nearest. Failing that, any.
  template <class Entry>
  Wish nearest(i64 index, i64 wanted, i64 present, Entry entry) {
    const i64 low = model_.lows[index], size = model_.highs[index] - low + 1, start = below(size);
    const bool hasty = below(2);
    i64 least = std::abs(present - wanted);
    Wish best;
    for (i64 tried = 0; tried < lesser(size, kSample) && least > 0 && !(hasty && best); ++tried) {
      assignment_.ticks += tried % 4 == 0;
      const i64 each = low + (start + tried) % size, distance = std::abs(entry(each) - wanted);
      if (distance < least && each != value(index)) least = distance, best = Jump{i32(index), each};
    }
    return best ? best : away(index);
  }

  const Invariants& model_;
  const Dependencies& dependencies_;
  Assignment& assignment_;
  std::mt19937_64 random_;
};

}  // namespace turbo
