// Bounds from cases, or constructive disjunction: what holds under each value of a variable, or
// under each literal of a clause, holds anyway. Only the bounds that are lacking are sought.
#include <algorithm>
#include <new>

#include "supposition.h"

namespace turbo {
namespace {

constexpr u64 kMaxValues = 10'000;

class Cases {
 public:
  Cases(const Root& root, i64 ticks) : root_(root), case_(root, ticks) {}

  // Returns false if there is no solution. Wider splits go first: they are fewer, and decide more.
  bool run() { return split_variables(false) && split_clauses() && split_variables(true); }

 private:
  struct Bound {
    i64 view, value;
  };

  bool split_variables(bool binary) {
    for (i64 v = 0; v < root_.variable_count && case_.has_ticks(); ++v) {
      const i64 low = root_.low[v], high = root_.high[v];
      const u64 count = u64(high) - u64(low) + 1;
      if (!is_finite(low) || !is_finite(high) || count < 2 || count > kMaxValues) continue;
      const auto fix = [&](i64 n) { return case_.fix(v, low + n); };
      if (binary == (count == 2) && !split(count, fix)) return false;
    }
    return true;
  }

  bool split_clauses() {
    auto& rules = case_.rules();
    for (i64 index = 0; index < root_.clause_count && case_.has_ticks(); ++index) {
      const i64 first = root_.clause_starts[index], count = root_.clause_starts[index + 1] - first;
      const auto assign = [&](i64 n) { return rules.assign(root_.literals[first + n]); };
      // One of the two literals of a shorter clause tells as much.
      if (count > 2 && rules.is_true(root_.heads[index]) && !split(count, assign)) return false;
    }
    return true;
  }

  // Returns false if every case fails.
  template <class Assume>
  bool split(i64 count, Assume assume) {
    auto& rules = case_.rules();
    std::vector<Bound> hull;
    bool possible = false;
    for (i64 n = 0; n < count; ++n) {
      if (assume(n) && case_.propagate()) {
        if (!possible) hull = new_bounds();
        possible = true;
        for (Bound& each : hull) each.value = lesser(each.value, rules.low(each.view));
        const auto is_lost = [](Bound each) { return each.value == -kInfinity<i64>; };
        hull.erase(std::remove_if(hull.begin(), hull.end(), is_lost), hull.end());
      }
      case_.undo();
      if (!case_.has_ticks() || (possible && hull.empty())) return true;
    }
    for (const Bound each : hull) possible &= rules.raise(each.view, each.value);
    if (!possible || !case_.propagate()) return false;
    case_.keep();
    return true;
  }

  std::vector<Bound> new_bounds() const {
    std::vector<Bound> bounds;
    for (const i64 v : case_.changed()) {
      for (const i64 view : {2 * v, 2 * v + 1}) {
        if (case_.base(view) == -kInfinity<i64>) bounds.push_back({view, kInfinity<i64>});
      }
    }
    return bounds;
  }

  const Root& root_;
  Supposition case_;
};

}  // namespace

TURBO_EXPORT i32 turbo_split_cases(const Root* root, i64 ticks) try {
  return Cases(*root, ticks).run() ? kStable : kFailed;
} catch (const std::bad_alloc&) {
  return kOutOfMemory;
}

}  // namespace turbo
