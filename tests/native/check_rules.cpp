// Checks one interval rule by enumeration: check_rules OP
//
// Every triple of intervals with ends in a set of points is narrowed. The result must be reductive,
// sound for every solution among the points, complete on singletons, and monotone. What is entailed
// must stay so.
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "rules.h"

using namespace turbo;
using ConstraintKind = __int128;

namespace {

bool evaluate(int op, ConstraintKind y, ConstraintKind z, ConstraintKind& x) {
  if ((op == kDiv || op == kMod) && z == 0) return false;
  const ConstraintKind divisor = z == 0 ? 1 : z;
  const ConstraintKind results[] = {y + z,         y * z,         y / divisor, y % divisor,
                                    y < z ? y : z, y < z ? z : y, y == z,      y <= z};
  x = results[op];
  return true;
}

// A value beyond the exact range is represented by infinity.
template <class T>
bool contains(Interval<T> interval, ConstraintKind value) {
  if (kMayBeInfinite<T>)
    value = greater<ConstraintKind>(-kInfinity<T>, lesser<ConstraintKind>(value, kInfinity<T>));
  return interval.low <= value && value <= interval.high;
}

template <class T>
bool within(const Domains<T>& a, const Domains<T>& b) {
  const auto inside = [](Interval<T> p, Interval<T> q) {
    return q.low <= p.low && p.high <= q.high;
  };
  return inside(a.x, b.x) && inside(a.y, b.y) && inside(a.z, b.z);
}

template <class T>
void require(bool holds, const char* property, const Domains<T>& d) {
  if (holds) return;
  std::printf("not %s in %zu bits: x in %lld..%lld, y in %lld..%lld, z in %lld..%lld\n", property,
              8 * sizeof(T), i64(d.x.low), i64(d.x.high), i64(d.y.low), i64(d.y.high), i64(d.z.low),
              i64(d.z.high));
  std::exit(1);
}

template <class T>
long check(int op, const std::vector<T>& points) {
  struct Solution {
    ConstraintKind x, y, z;
  };
  std::vector<ConstraintKind> values(points.begin(), points.end());
  if (!is_finite(points.back()))
    values.insert(values.end(), {ConstraintKind(3) << 61, -(ConstraintKind(3) << 61)});
  std::vector<std::pair<size_t, size_t>> ends;
  for (size_t low = 0; low < points.size(); ++low) {
    for (size_t high = low; high < points.size(); ++high) ends.emplace_back(low, high);
  }

  long checked = 0;
  for (const auto& y : ends) {
    for (const auto& z : ends) {
      const auto interval = [&](auto at) {
        return Interval<T>{points[at.first], points[at.second]};
      };
      std::vector<Solution> solutions;
      for (const ConstraintKind a : values) {
        for (const ConstraintKind b : values) {
          ConstraintKind result;
          if (contains(interval(y), a) && contains(interval(z), b) && evaluate(op, a, b, result)) {
            solutions.push_back({result, a, b});
          }
        }
      }
      for (const auto& x : ends) {
        const Domains<T> before{interval(x), interval(y), interval(z)};
        Domains<T> after = before;
        const bool alive = narrow(op, after);
        require(!alive || within(after, before), "reductive", before);

        bool solvable = false;
        for (const Solution& s : solutions) {
          if (!contains(before.x, s.x)) continue;
          solvable = true;
          const bool kept =
              contains(after.x, s.x) && contains(after.y, s.y) && contains(after.z, s.z);
          require(alive && kept, "sound", before);
        }
        if (before.x.fixed() && before.y.fixed() && before.z.fixed()) {
          require(alive == solvable, "complete", before);
        }

        const bool done = alive && after == before && entailed(op, after);

        // Any smaller triple is reached by moving one end by one point at a time.
        for (int move = 0; move < 6; ++move) {
          std::pair<size_t, size_t> at[] = {x, y, z};
          auto& moved = at[move / 2];
          if (moved.first == moved.second) continue;
          move % 2 ? ++moved.first : --moved.second;
          Domains<T> smaller{interval(at[0]), interval(at[1]), interval(at[2])};
          const Domains<T> given = smaller;
          const bool survives = narrow(op, smaller);
          require(!survives || (alive && within(smaller, after)), "monotone", before);
          require(!done || (survives && smaller == given && entailed(op, given)), "entailed",
                  before);
        }
        ++checked;
      }
    }
  }
  return checked;
}

template <class T>
std::vector<T> symmetric(std::vector<T> positive) {
  std::vector<T> points;
  for (auto p = positive.rbegin(); p != positive.rend(); ++p) points.push_back(-*p);
  points.push_back(0);
  points.insert(points.end(), positive.begin(), positive.end());
  return points;
}

}  // namespace

int main(int, char** arguments) {
  const int op = std::atoi(arguments[1]);
  const i32 limit32 = kInfinity<i32> - 1;
  const i64 limit64 = kInfinity<i64> - 1;
  long checked = check(op, symmetric<i32>({1, 2, 3, 4, 5, 6}));
  checked += check<i32>(op, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13});
  checked += check(op, symmetric<i32>({1, 2, 1 << 15, limit32 - 1, limit32}));
  checked += check(op, symmetric<i64>({1, 2, 3, 4, kInfinity<i64>}));
  checked += check(op, symmetric<i64>({1, 2, 1LL << 31, limit64 - 1, limit64, kInfinity<i64>}));
  std::printf("%ld\n", checked);
}
