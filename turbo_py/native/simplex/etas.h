// A product of eta matrices, each of which differs from the identity in one column.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "../lists.h"

namespace turbo {

using Doubles = std::vector<double>;

struct Entry {
  Entry(i32 at = 0, double number = 0) : index(at), value(number) {}

  i32 index;
  double value;
};

// The entries of two vectors, which share one pass over the matrices.
struct Pair {
  double first, second;

  Pair operator*(double factor) const { return {first * factor, second * factor}; }
  void operator-=(Pair other) { first -= other.first, second -= other.second; }
};

inline double magnitude(double value) { return std::abs(value); }
inline double magnitude(Pair pair) { return std::abs(pair.first) + std::abs(pair.second); }

// A smaller value is what cancellation has left of a zero.
constexpr double kTiny = 1e-13;

class Etas {
 public:
  // Keeps only the first `count`.
  void truncate(size_t count) { etas_.resize(count), entries_.resize(start(count)); }
  size_t count() const { return etas_.size(); }
  size_t size() const { return entries_.size(); }

  // The entries off the diagonal come first, and `close` ends the column.
  void push(i32 index, double value) { entries_.emplace_back(index, value); }
  void close(i32 index, double pivot) {
    if (pivot == 1 && entries_.size() == start(count())) return;
    etas_.push_back({1 / pivot, index, u32(entries_.size())});
  }

  // Solves a system with the product, in place. Returns the operations that it took.
  template <class Value>
  u64 solve(std::vector<Value>& vector) const {
    u64 work = etas_.size();
    u32 begin = 0;
    for (const Eta& eta : etas_) {
      if (Value& own = vector[eta.index]; magnitude(own) > kTiny) {
        const Value factor = own = own * eta.inverse;
        for (const Entry& entry : between(begin, eta.end))
          vector[entry.index] -= factor * entry.value;
        work += 12 + eta.end - begin;
      }
      begin = eta.end;
    }
    return work;
  }

  // The same with its transpose, which cannot skip the zeros.
  u64 solve_transposed(Doubles& vector) const {
    for (size_t k = etas_.size(); k-- > 0;) {
      const Eta& eta = etas_[k];
      double rest = vector[eta.index];
      for (const Entry& entry : between(start(k), eta.end))
        rest -= entry.value * vector[entry.index];
      vector[eta.index] = std::abs(rest) > kTiny ? rest * eta.inverse : 0;
    }
    return 4 * etas_.size() + entries_.size();
  }

 private:
  struct Eta {
    double inverse;  // Of the pivot.
    i32 index;
    u32 end;
  };

  u32 start(size_t eta) const { return eta ? etas_[eta - 1].end : 0; }

  Span<const Entry> between(u32 begin, u32 end) const {
    return {entries_.data() + begin, entries_.data() + end};
  }

  std::vector<Eta> etas_;
  std::vector<Entry> entries_;
};

}  // namespace turbo
