// Root propagation for preprocessing: the interval rules on a network as it stands.
//
// It sweeps the pending constraints forward and backward in turn. If a few sweeps do not settle
// them, it sorts them along the paths of the network, so that one sweep crosses a whole chain.
#include <new>

#include "../lists.h"
#include "../portable.h"
#include "../rules.h"

namespace turbo {
namespace {

// As in preprocess/propagate.py.
enum Outcome : i32 { kOutOfMemory = -1, kFailed, kStable, kOutOfSteps };

constexpr i64 kStepsBeforeSorting = 4;  // For each constraint.
constexpr i32 kLookAhead = 12;

class Sweeper {
 public:
  Sweeper(i64* low, i64* high, i32 variables, const Constraint* constraints, i32 count)
      : low_(low), high_(high), variables_(variables), constraints_(constraints), count_(count) {
    readers_.build(variables, [&](auto add) {
      for (i32 i = 0; i < count; ++i) {
        for (const i32 v : {constraints[i].x, constraints[i].y, constraints[i].z}) {
          if (low[v] != high[v]) add(v, i);
        }
      }
    });
  }

  Outcome run(i64 steps) {
    pending_.assign((count_ + 63) / 64, 0);
    for (i32 i = 0; i < count_; ++i) wake(i);
    for (bool forward = true; pending_count_ > 0; forward = !forward) {
      for (size_t n = 0; n < pending_.size(); ++n) {
        const size_t word = forward ? n : pending_.size() - 1 - n;
        for (u64 ahead = ~0ULL; const u64 bits = pending_[word] & ahead; --steps) {
          if (steps <= 0) return kOutOfSteps;
          const i32 bit = forward ? lowest_bit(bits) : highest_bit(bits);
          ahead = forward ? ~1ULL << bit : (1ULL << bit) - 1;
          pending_[word] ^= 1ULL << bit;
          --pending_count_;
          const i32 index = 64 * word + bit;
          look_ahead(index + (forward ? kLookAhead : -kLookAhead));
          if (!propagate(constraints_[index])) return kFailed;
        }
      }
      steps -= pending_.size() / 16;
    }
    return kStable;
  }

  // The constraints in the order of a depth-first walk through their variables.
  std::vector<Constraint> along_paths() const {
    std::vector<Constraint> sorted;
    std::vector<bool> listed(count_), entered(variables_);
    std::vector<i32> stack;
    for (i32 start = 0; start < count_; ++start) {
      for (stack.push_back(start); !stack.empty();) {
        const i32 next = stack.back();
        stack.pop_back();
        if (listed[next]) continue;
        listed[next] = true;
        const Constraint& c = sorted.emplace_back(constraints_[next]);
        for (const i32 v : {c.x, c.y, c.z}) {
          if (!entered[v]) stack.insert(stack.end(), readers_[v].begin(), readers_[v].end());
          entered[v] = true;
        }
      }
    }
    return sorted;
  }

 private:
  void wake(i32 constraint) {
    u64& word = pending_[constraint / 64];
    pending_count_ += !(word >> constraint % 64 & 1);
    word |= 1ULL << constraint % 64;
  }

  void look_ahead(i32 index) const {
    if (index < 0 || index >= count_) return;
    for (const i32 v : {constraints_[index].x, constraints_[index].y, constraints_[index].z}) {
      prefetch(low_ + v);
      prefetch(high_ + v);
    }
  }

  bool propagate(const Constraint& c) {
    Domains<i64> d{{low_[c.x], high_[c.x]}, {low_[c.y], high_[c.y]}, {low_[c.z], high_[c.z]}};
    return narrow(c.op, d) && tighten(c.x, d.x) && tighten(c.y, d.y) && tighten(c.z, d.z);
  }

  bool tighten(i32 v, Interval<i64> narrowed) {
    if (narrowed.low <= low_[v] && narrowed.high >= high_[v]) return true;
    low_[v] = greater(low_[v], narrowed.low);
    high_[v] = lesser(high_[v], narrowed.high);
    for (const i32 reader : readers_[v]) wake(reader);
    return low_[v] <= high_[v];
  }

  i64 *low_, *high_;
  i32 variables_;
  const Constraint* constraints_;
  i32 count_;
  Lists<i32> readers_;
  std::vector<u64> pending_;
  i32 pending_count_ = 0;
};

}  // namespace

TURBO_EXPORT i32 turbo_propagate(i64* low, i64* high, i32 variables, const Constraint* constraints,
                                 i32 count, i64 steps) try {
  std::vector<Constraint> sorted;
  {
    Sweeper sweeper(low, high, variables, constraints, count);
    const Outcome outcome = sweeper.run(kStepsBeforeSorting * count);
    if (outcome != kOutOfSteps) return outcome;
    sorted = sweeper.along_paths();
  }
  return Sweeper(low, high, variables, sorted.data(), count).run(steps);
} catch (const std::bad_alloc&) {
  return kOutOfMemory;
}

}  // namespace turbo
