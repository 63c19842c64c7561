// The arrays that constraints/targets/encoder.py hands to the native propagators.
#pragma once

#include "global.h"

namespace turbo {

// Reads the arrays of one propagator after another. Members that are read in their constructor must
// be declared in that order.
template <class T>
class Arguments {
 public:
  explicit Arguments(const Problem& problem) : store_(problem.store), at_(problem.globals) {}

  const i64* position() const { return at_; }
  i64 low(i32 view) const { return store_[view]; }
  i64 word() { return *at_++; }

  Span<const i64> array() {
    const i64 size = word();
    at_ += size;
    return {at_ - size, at_};
  }

  std::vector<i32> numbers() {
    const Span<const i64> given = array();
    return {given.begin(), given.end()};
  }

  // The positive view of each variable.
  std::vector<i32> views() {
    std::vector<i32> views = numbers();
    for (i32& view : views) view *= 2;
    return views;
  }

  std::vector<Literal<T>> literals() {
    const Span<const i64> views = array(), bounds = array();
    std::vector<Literal<T>> literals;
    for (size_t i = 0; i < views.size(); ++i) {
      const i64 bound = std::clamp(bounds[i], store_[views[i]], 1 - store_[views[i] ^ 1]);
      literals.push_back({i32(views[i]), T(bound)});
    }
    return literals;
  }

 private:
  const i64 *store_, *at_;
};

}  // namespace turbo
