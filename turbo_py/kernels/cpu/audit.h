// The checking mode. A second copy of the propagators must refute the denial of each explanation
// and of each learned clause, and then adds it to its own.
#pragma once

#include <stdexcept>

#include "propagation.h"

namespace turbo {

template <class T>
class Audit {
 public:
  explicit Audit(const Problem& problem) : network_(problem) {}

  void accept(i32 view, i64 bound) { network_.assume(view, bound, Cause::kGiven); }

  // That the bounds cannot hold together.
  void check_nogood(std::vector<Literal<T>> nogood) {
    for (Literal<T>& literal : nogood) literal = !literal;
    check(nogood);
  }

  void check(const std::vector<Literal<T>>& clause) {
    if (fails()) return;
    const Mark root = network_.mark();
    for (const Literal<T>& literal : clause) accept((!literal).view, (!literal).bound);
    if (!fails()) throw std::logic_error("a learned clause does not follow");
    network_.undo(root);

    std::vector<Literal<T>> open;
    for (const Literal<T>& literal : clause) {
      if (network_.trail().is_true(literal)) return;
      if (!network_.trail().is_false(literal)) open.push_back(literal);
    }
    if (open.size() == 1) accept(open[0].view, open[0].bound);
    if (open.size() > 1) network_.add_clause(open, 1);
  }

 private:
  bool fails() {
    i64 steps = kInfinity<i64>;
    return network_.propagate(steps) == Fixpoint::kFailed;
  }

  Propagation<T> network_;
};

}  // namespace turbo
