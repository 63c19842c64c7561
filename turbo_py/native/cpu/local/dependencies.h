// Which variables the local search moves, and in what order invariants compute the others.
#pragma once

#include "invariants.h"

namespace turbo {

class Dependencies {
 public:
  // An invariant in which a variable stands. As the output, it has a coefficient of 0.
  struct Use {
    i64 coefficient;
    i32 row;
  };

  explicit Dependencies(const Invariants& model)
      : model_(model),
        definition_(model.variable_count, kUnknown),
        sign_(model.variable_count),
        defined_(model.count, -1),
        rank_(model.count, -1),
        missing_(model.count) {
    list_uses();
    for (i32 row = 0; row < model.count; ++row) try_to_define(row);
    for (i32 place = 0; place < model.variable_count; ++place) {
      spread();
      if (!is_known(model.order[place])) know(model.order[place], kMoved);
    }
    for (i32 row = 0; row < model.count; ++row) {
      if (rank_[row] < 0) append(row);
    }
  }

  Span<const Use> uses(i32 variable) const { return uses_[variable]; }
  // The invariant that computes it, or a negative number.
  i32 definition(i32 variable) const { return definition_[variable]; }
  // Its coefficient in the equation that computes it.
  i32 sign(i32 variable) const { return sign_[variable]; }
  // The variable that it computes, or -1.
  i32 defined(i32 row) const { return defined_[row]; }
  // An invariant comes after those that compute its other variables.
  i32 rank(i32 row) const { return rank_[row]; }
  i32 ranked(i32 rank) const { return ranked_[rank]; }

 private:
  static constexpr i32 kMoved = -1, kUnknown = -2;

  void list_uses() {
    uses_.build(model_.variable_count, [&](auto add) {
      for (i32 row = 0; row < model_.count; ++row) {
        missing_[row] = 0;
        for (const auto [variable, coefficient] : model_.inputs_of(row)) {
          if (!model_.is_fixed(variable)) add(variable, {coefficient, row}), ++missing_[row];
        }
        if (!model_.is_fixed(model_.rows[row].output)) add(model_.rows[row].output, {0, row});
      }
    });
  }

  bool is_known(i64 variable) const {
    return model_.is_fixed(variable) || definition_[variable] != kUnknown;
  }

  void know(i32 variable, i32 definition) {
    definition_[variable] = definition;
    fresh_.push_back(variable);
    if (definition >= 0) defined_[definition] = variable, append(definition);
  }

  void append(i32 row) {
    rank_[row] = ranked_.size();
    ranked_.push_back(row);
  }

  void spread() {
    for (; spread_ < fresh_.size(); ++spread_) {
      for (const Use use : uses_[fresh_[spread_]]) {
        if (use.coefficient != 0) --missing_[use.row], try_to_define(use.row);
      }
    }
  }

  void try_to_define(i32 row) {
    const Invariant& invariant = model_.rows[row];
    if (missing_[row] == 0 && defined_[row] < 0 && !is_known(invariant.output)) {
      return know(invariant.output, row);
    }
    const bool equation = invariant.function == Function::kEqual && model_.lows[invariant.output];
    if (missing_[row] != 1 || !equation) return;
    for (const auto [variable, coefficient] : model_.inputs_of(row)) {
      const bool unit = coefficient == 1 || coefficient == -1;
      if (!unit || is_known(variable) || !model_.solvable[variable]) continue;
      sign_[variable] = coefficient;
      return know(variable, row);
    }
  }

  const Invariants& model_;
  Lists<Use> uses_;
  std::vector<i32> definition_, sign_, defined_, rank_, ranked_;
  std::vector<i32> missing_;  // For each invariant, its inputs that have not been spread.
  std::vector<i32> fresh_;    // The variables, as they became known.
  size_t spread_ = 0;
};

}  // namespace turbo
