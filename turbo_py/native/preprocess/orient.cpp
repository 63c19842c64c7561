// The graph traversals of compile/local/graph.py: which row defines which variable, and what the
// objective and the constraints ask of each node.
#include <new>

#include "../lists.h"
#include "../portable.h"

namespace turbo {

// In each row, the output is a function of the inputs. An equation may instead define an input.
struct Orientation {
  const i64 *outputs, *first_inputs, *inputs;
  const bool* is_pivot;  // For each input, whether its row may be solved for it.
  const bool* is_known;  // For each variable, whether it is a source from the start.
  const i64* order;      // All variables. When no row is ready, the first unknown becomes a source.
  i64* definitions;      // For each variable, its row or -1.
  i64* levels;           // For each variable: more than those of the others in its row.
  i64 rows, variables;
};

namespace {

class Orienter {
 public:
  explicit Orienter(const Orientation& own)
      : own_(own), is_known_(own.is_known, own.is_known + own.variables), missing_(own.rows) {
    rows_of_.build(own.variables, [&](auto add) {
      for (i32 row = 0; row < own.rows; ++row) {
        missing_[row] = 0;
        for (i64 place = own.first_inputs[row]; place < own.first_inputs[row + 1]; ++place) {
          if (own.is_known[own.inputs[place]]) continue;
          add(own.inputs[place], row);
          ++missing_[row];
        }
      }
    });
  }

  void run() {
    for (i32 row = 0; row < own_.rows; ++row) try_to_define(row);
    for (i64 place = 0; place < own_.variables; ++place) {
      spread();
      if (!is_known_[own_.order[place]]) know(own_.order[place]);
    }
  }

 private:
  void know(i64 variable) {
    is_known_[variable] = true;
    fresh_.push_back(variable);
  }

  void spread() {
    for (; spread_ < fresh_.size(); ++spread_) {
      for (const i32 row : rows_of_[fresh_[spread_]]) {
        --missing_[row];
        try_to_define(row);
      }
    }
  }

  void try_to_define(i32 row) {
    if (missing_[row] > 1) return;
    i64 variable = missing_[row] ? -1 : own_.outputs[row], level = 0;
    for (i64 place = own_.first_inputs[row]; place < own_.first_inputs[row + 1]; ++place) {
      const i64 input = own_.inputs[place];
      if (!is_known_[input] && own_.is_pivot[place]) variable = input;
      level = greater(level, own_.levels[input]);
    }
    if (variable < 0 || is_known_[variable]) return;
    own_.definitions[variable] = row;
    own_.levels[variable] = level + 1;
    know(variable);
  }

  const Orientation& own_;
  Lists<i32> rows_of_;
  std::vector<char> is_known_;
  std::vector<i32> missing_;  // For each row, its inputs that have not been spread.
  std::vector<i64> fresh_;    // The variables, as they became known.
  size_t spread_ = 0;
};

}  // namespace

// The definitions start as -1, and the levels as 0. False if memory has run out.
TURBO_EXPORT bool turbo_orient(const Orientation* orientation) try {
  Orienter(*orientation).run();
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

// Passes two bits, "would be better lower" and "higher", along edges in their order. An edge with
// the sign -1 exchanges them, and one with 0 gives both.
TURBO_EXPORT void turbo_spread_polarity(const i64* from, const i64* to, const i64* signs, i64 count,
                                        i64* bits) {
  for (i64 edge = 0; edge < count; ++edge) {
    const i64 own = bits[from[edge]], exchanged = own >> 1 | (own & 1) << 1;
    bits[to[edge]] |= (signs[edge] >= 0 ? own : 0) | (signs[edge] <= 0 ? exchanged : 0);
  }
}

}  // namespace turbo
