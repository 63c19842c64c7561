// The arrays that constraints/targets/encoder.py hands to the native propagators.
#pragma once

#include "global.h"

namespace turbo {

// Reads the arrays of one propagator after another. Members that are read in their constructor must
// be declared in that order.
template <class T>
class Arguments {
 public:
  Arguments(const Problem& problem, Arrays& arrays)
      : store_(problem.store), at_(problem.globals), arrays_(arrays) {}

  const i64* position() const { return at_; }
  i64 low(i32 view) const { return store_[view]; }
  i64 word() { return *at_++; }

  Span<const i64> array() {
    const i64 size = word();
    at_ += size;
    return {at_ - size, at_};
  }

  // The next array, with a function of each of its words.
  template <class Item, class Convert>
  Span<const Item> converted(Convert convert) {
    const Span<const i64> given = array();
    const Span<Item> items = arrays_.make<Item>(given.size());
    std::transform(given.begin(), given.end(), items.begin(), convert);
    return {items.begin(), items.end()};
  }

  Span<const i32> numbers() {
    return converted<i32>([](i64 number) { return i32(number); });
  }

  // The positive view of each variable.
  Span<const i32> views() {
    return converted<i32>([](i64 variable) { return i32(2 * variable); });
  }

  Span<const Literal<T>> literals() {
    const Span<const i64> views = array(), bounds = array();
    const Span<Literal<T>> literals = arrays_.make<Literal<T>>(views.size());
    for (size_t i = 0; i < views.size(); ++i) {
      const i64 bound = std::clamp(bounds[i], store_[views[i]], 1 - store_[views[i] ^ 1]);
      literals[i] = {i32(views[i]), T(bound)};
    }
    return {literals.begin(), literals.end()};
  }

 private:
  const i64 *store_, *at_;
  Arrays& arrays_;
};

}  // namespace turbo
