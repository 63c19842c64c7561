// Root propagation for preprocessing.
//
// It sweeps the pending constraints forward and backward in turn. If a few sweeps do not settle
// them, it sorts them along the paths of the network, so that one sweep crosses a whole chain.
#include <new>

#include "../lists.h"
#include "root_rules.h"

namespace turbo {
namespace {

constexpr i32 kLookAhead = 12;
// One step in so many is spent before sorting.
constexpr i64 kShareBeforeSorting = 12;

class Sweeper {
 public:
  // `order` has the constraint at each position. If it is empty, they stand as they are numbered.
  Sweeper(const Root& root, std::vector<i32> order)
      : root_(root), count_(root.count()), order_(std::move(order)) {
    readers_.build(root.variable_count, [&](auto add) {
      for (i32 position = 0; position < count_; ++position) {
        root.each_variable(at(position), [&](i64 v) {
          if (root.low[v] != root.high[v]) add(v, position);
        });
      }
    });
  }

  RootOutcome run(i64 ticks) {
    RootRules rules(root_, [&](i64 v) {
      for (const i32 reader : readers_[v]) wake(reader);
    });
    pending_.assign((count_ + 63) / 64, 0);
    for (i32 position = 0; position < count_; ++position) wake(position);
    for (bool forward = true; pending_count_ > 0; forward = !forward) {
      for (size_t n = 0; n < pending_.size(); ++n) {
        const size_t word = forward ? n : pending_.size() - 1 - n;
        for (u64 ahead = ~0ULL; const u64 bits = pending_[word] & ahead; --ticks) {
          if (ticks <= 0) return kOutOfTicks;
          const i32 bit = forward ? lowest_bit(bits) : highest_bit(bits);
          ahead = forward ? ~1ULL << bit : (1ULL << bit) - 1;
          pending_[word] ^= 1ULL << bit;
          --pending_count_;
          const i32 position = 64 * word + bit;
          look_ahead(position + (forward ? kLookAhead : -kLookAhead));
          if (!rules.propagate(at(position), ticks)) return kFailed;
        }
      }
      ticks -= pending_.size() / 16;
    }
    return kStable;
  }

  // The constraints in the order of a depth-first walk through their variables.
  std::vector<i32> along_paths() const {
    std::vector<i32> sorted, stack;
    std::vector<bool> listed(count_), entered(root_.variable_count);
    for (i32 start = 0; start < count_; ++start) {
      for (stack.push_back(start); !stack.empty();) {
        const i32 next = stack.back();
        stack.pop_back();
        if (listed[next]) continue;
        listed[next] = true;
        root_.each_variable(sorted.emplace_back(at(next)), [&](i64 v) {
          if (!entered[v]) stack.insert(stack.end(), readers_[v].begin(), readers_[v].end());
          entered[v] = true;
        });
      }
    }
    return sorted;
  }

 private:
  i32 at(i32 position) const { return order_.empty() ? position : order_[position]; }

  void wake(i32 position) {
    u64& word = pending_[position / 64];
    pending_count_ += !(word >> position % 64 & 1);
    word |= 1ULL << position % 64;
  }

  void look_ahead(i32 position) const {
    if (position < 0 || position >= count_ || at(position) >= root_.constraint_count) return;
    root_.each_variable(at(position), [&](i64 v) {
      prefetch(root_.low + v);
      prefetch(root_.high + v);
    });
  }

  const Root& root_;
  const i32 count_;
  const std::vector<i32> order_;
  Lists<i32> readers_;
  std::vector<u64> pending_;
  i32 pending_count_ = 0;
};

}  // namespace

TURBO_EXPORT i32 turbo_propagate(const Root* root, i64 ticks) try {
  std::vector<i32> order;
  {
    Sweeper sweeper(*root, {});
    const RootOutcome outcome = sweeper.run(ticks / kShareBeforeSorting);
    if (outcome != kOutOfTicks) return outcome;
    order = sweeper.along_paths();
  }
  return Sweeper(*root, std::move(order)).run(ticks);
} catch (const std::bad_alloc&) {
  return kOutOfMemory;
}

}  // namespace turbo
