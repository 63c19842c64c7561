// Finds functions of one variable: each value of the argument is tried, and propagation fixes the
// result every time.
#include <algorithm>
#include <new>

#include "supposition.h"

namespace turbo {

struct Tabulation {
  const i64* arguments;  // The variables to try, in order.
  // For each variable: whether it is sought as a result. That is cleared once it is found.
  bool* wanted;
  // Output: the argument and the result of each function, and the tables, one after another. A
  // table has an entry for each value within the argument's bounds: infinity if that fails.
  i64 *pairs, *entries;
  i64 argument_count, entry_room, function_count;
};

namespace {

class Tabulator {
 public:
  Tabulator(const Root& root, Tabulation& out, i64 ticks)
      : root_(root), out_(out), case_(root, ticks), refundable_(kMaxRefunds * ticks) {}

  void run() {
    for (i64 n = 0; n < out_.argument_count && case_.has_ticks(); ++n) {
      const i64 ticks = case_.ticks_left(), found = out_.function_count;
      tabulate(out_.arguments[n]);
      if (out_.function_count == found) continue;
      const i64 refund = lesser(kRefund * (ticks - case_.ticks_left()), refundable_);
      case_.spend(-refund);
      refundable_ -= refund;
    }
  }

 private:
  // An argument that has functions earns so many times its ticks. So the budget can be small.
  // All together earn at most so many budgets, since each may propagate through the whole network.
  static constexpr i64 kRefund = 2, kMaxRefunds = 16;

  struct Function {
    i64 result;
    std::vector<i64> table;
  };

  void tabulate(i64 argument) {
    const i64 low = root_.low[argument], count = root_.high[argument] - low + 1;
    std::vector<Function> functions;
    bool has_begun = false;
    for (i64 n = 0; n < count; ++n) {
      if (case_.fix(argument, low + n) && case_.propagate()) {
        if (!has_begun) functions = candidates(argument, count);
        has_begun = true;
        const auto is_open = [&](const Function& each) { return !is_fixed(each.result); };
        functions.erase(std::remove_if(functions.begin(), functions.end(), is_open),
                        functions.end());
        for (Function& each : functions) each.table[n] = root_.low[each.result];
      }
      case_.undo();
      if (!case_.has_ticks() || (has_begun && functions.empty())) return;
    }
    for (const Function& each : functions) write(argument, each);
  }

  std::vector<Function> candidates(i64 argument, i64 count) {
    std::vector<Function> functions;
    for (const i64 v : case_.changed()) {
      if (v == argument || !out_.wanted[v] || !is_fixed(v) || !case_.has_ticks()) continue;
      functions.push_back({v, std::vector<i64>(count, kInfinity<i64>)});
      case_.spend(count / 8);
    }
    return functions;
  }

  void write(i64 argument, const Function& function) {
    const i64 size = function.table.size();
    if (!out_.wanted[function.result] || used_ + size > out_.entry_room) return;
    out_.wanted[function.result] = false;
    out_.pairs[2 * out_.function_count] = argument;
    out_.pairs[2 * out_.function_count + 1] = function.result;
    ++out_.function_count;
    std::copy(function.table.begin(), function.table.end(), out_.entries + used_);
    used_ += size;
  }

  bool is_fixed(i64 v) const { return root_.low[v] == root_.high[v]; }

  const Root& root_;
  Tabulation& out_;
  Supposition case_;
  i64 refundable_;
  i64 used_ = 0;  // Of the entries.
};

}  // namespace

// Leaves the bounds as they are. Returns false if memory runs out.
TURBO_EXPORT bool turbo_tabulate(const Root* root, Tabulation* out, i64 ticks) try {
  Tabulator(*root, *out, ticks).run();
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

}  // namespace turbo
