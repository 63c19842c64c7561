// The inner loop of lp/cuts/lifting.py.
#include <algorithm>
#include <cmath>
#include <new>
#include <utility>

#include "../cpu/linear/program.h"
#include "../lists.h"
#include "../portable.h"

namespace turbo {

// For one row, the literal that makes the point violate it most.
struct Lift {
  i64 literal, slack;
  double efficacy;  // It starts as the least that counts.
};

struct Lifting {
  LinearRows rows;
  const i64* overshoots;  // By how much each row can exceed its limit within the box.
  const double *excesses, *norms;
  // By side, as compile/linear/sides.py numbers them: the point's value, and the greatest slack.
  const double *values, *most_slacks;
  i64 side_count;
  // The implications of a literal are those from its start to the next literal's.
  const i64 *starts, *sides, *gains;
  const i64* literals;  // Those to try.
  i64 literal_count;
  i64 work;     // The most terms that it may look at. Literals with the fewest go first.
  Lift* lifts;  // By row.
};

class Lifter {
 public:
  explicit Lifter(const Lifting& given) : given_(given), drops_(given.rows.count) {
    const LinearRows& rows = given.rows;
    lowered_.build(given.side_count, [&](auto add) {
      for (i64 row = 0; row < rows.count; ++row) {
        for (i64 at = rows.starts[row]; at < rows.starts[row + 1]; ++at) {
          const i64 coefficient = rows.coefficients[at];
          add(2 * rows.columns[at] + (coefficient > 0), Term{row, std::abs(coefficient)});
        }
      }
    });
  }

  void run() {
    std::vector<std::pair<i64, i64>> by_work;
    for (i64 number = 0; number < given_.literal_count; ++number) {
      const i64 literal = given_.literals[number];
      i64 work = 0;
      for (i64 at = given_.starts[literal]; at < given_.starts[literal + 1]; ++at)
        work += lowered_[given_.sides[at]].size();
      by_work.emplace_back(work, literal);
    }
    std::sort(by_work.begin(), by_work.end());
    i64 left = given_.work;
    for (const auto& [work, literal] : by_work) {
      if ((left -= work) < 0) return;
      add_up_drops(literal);
      for (const i64 row : touched_) offer(row, literal, std::exchange(drops_[row], 0));
    }
  }

 private:
  struct Term {
    i64 row, weight;
  };

  void add_up_drops(i64 literal) {
    touched_.clear();
    for (i64 at = given_.starts[literal]; at < given_.starts[literal + 1]; ++at) {
      for (const auto [row, weight] : lowered_[given_.sides[at]]) {
        if (drops_[row] == 0) touched_.push_back(row);
        drops_[row] += weight * given_.gains[at];
      }
    }
  }

  void offer(i64 row, i64 literal, i64 drop) const {
    const i64 slack = drop - given_.overshoots[row];
    if (slack <= 0 || slack > given_.most_slacks[literal]) return;
    const double excess = given_.excesses[row] + slack * given_.values[literal];
    const double efficacy = excess / std::hypot(given_.norms[row], double(slack));
    if (efficacy > given_.lifts[row].efficacy) given_.lifts[row] = {literal, slack, efficacy};
  }

  const Lifting& given_;
  // A gain on one side of a column lowers the greatest value of each term that the other raises.
  Lists<Term> lowered_;
  std::vector<i64> drops_;  // By row: how far the literal lowers its greatest value.
  std::vector<i64> touched_;
};

TURBO_EXPORT bool turbo_lift_rows(const Lifting* lifting) try {
  Lifter(*lifting).run();
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

}  // namespace turbo
