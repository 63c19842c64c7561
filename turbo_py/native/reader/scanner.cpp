// The inner loop of the bulk token: turns regular FlatZinc items into columns of codes.
//
// It accepts a subset of the grammar and reports no errors: it stops before the first item that it
// does not accept. See frontend/reader/bulk.py for the columns and frontend/symbols.py for the
// codes.
#include <algorithm>
#include <array>
#include <new>
#include <utility>

#include "../portable.h"
#include "cursor.h"
#include "names.h"

namespace turbo {

// The codes to hand out next, where the codes of some kinds begin and end, and the line at which
// the text starts.
struct Counters {
  i64 variable, array, set, set_variable, float_constant, float_variable;
  i64 operands_end, sets_begin, sets_end, floats_begin;
  i64 line;
};

class Scanner {
 public:
  Names symbols;

  // Signatures are numbered in the order in which they are added.
  void add_signature(std::string_view predicate, i32 arity) {
    signatures_.add(std::string(predicate) + char(arity), columns_.size());
    columns_.emplace_back();
  }

  // Returns the length of the text that it took, then the address and size of each column.
  const i64* scan(const char* text, Counters first) {
    for (auto& column : columns_) column.clear();
    text_ = in_.at = text;
    first_ = first;
    const char* end = text;
    for (line_ = first.line; skip_layout(), item();) end = in_.at;
    result_.assign(1, end - text);
    for (auto& column : columns_)
      result_.insert(result_.end(), {i64(column.data()), i64(column.size())});
    return result_.data();
  }

 private:
  enum Column {
    kVariables,
    kElements,
    kArraySizes,
    kRuns,
    kSetSizes,
    kFloatConstants,
    kFloatVariables,
    kOutputs,
    kSetVariables,
    kCalls
  };

  struct Flags {
    bool introduced = false, output = false;
    i64 output_length = -1;
  };

  void skip_layout() {
    for (char c; (c = in_.peek()) == '\n' || c == '%';) {
      while (*in_.at && *in_.at++ != '\n') {
      }
      ++line_;
    }
  }

  // An item that is refused leaves nothing behind: only arrays, sets and floats are written early.
  bool item() {
    std::array<size_t, kCalls> sizes;
    for (size_t i = 0; i < kCalls; ++i) sizes[i] = columns_[i].size();
    if (in_.take("constraint ") ? constraint() : in_.take("var ") ? variable() : array())
      return true;
    for (size_t i = 0; i < kCalls; ++i) columns_[i].resize(sizes[i]);
    return false;
  }

  bool constraint() {
    std::string_view predicate;
    Flags flags;
    arguments_.assign(1, line_);
    const auto next = [&] { return argument(arguments_.emplace_back()); };
    if (!in_.name(predicate) || !in_.take("(") || !in_.list(")", next)) return false;
    if (!annotations(flags) || !in_.take(";") || arguments_.size() > 100) return false;
    std::vector<i64>* calls = calls_of(predicate, arguments_.size() - 1);
    if (calls) calls->insert(calls->end(), arguments_.begin(), arguments_.end());
    return calls;
  }

  bool variable() {
    i64 low = 0, high = 1, sparse = 0, value = 0;
    if (real(low)) return in_.take("..") && real(high) && float_variable(low, high);
    if (in_.take("float")) return float_variable(0, 0);
    if (in_.take("set of ")) return set_variable();
    const bool boolean = in_.take("bool");
    if (!boolean && !domain(low, high, sparse)) return false;
    std::string_view name;
    Flags flags;
    if (!in_.take(":") || !in_.name(name) || !annotations(flags)) return false;
    const bool assigned = in_.take("=");
    const i64 code = first_.variable + columns_[kVariables].size() / 3;
    if ((assigned && !operand(value)) || !in_.take(";") || !symbols.add(name, code)) return false;

    append(columns_[kVariables], {low, high, flags.introduced});
    if (sparse) append(*calls_of("set_in", 2), {-line_, code, sparse});
    if (assigned) append(*calls_of("int_eq", 2), {-line_, code, value});
    if (flags.output) add_output(name, code, boolean);
    return true;
  }

  // The bounds are codes of floats, or 0 if there are none.
  bool float_variable(i64 low, i64 high) {
    std::string_view name;
    Flags flags;
    i64 value = 0;
    if (!in_.take(":") || !in_.name(name) || !annotations(flags)) return false;
    const bool assigned = in_.take("=");
    if (assigned && !(element(value) && value >= first_.floats_begin)) return false;
    const i64 code = first_.float_variable + columns_[kFloatVariables].size();
    if (!in_.take(";") || !symbols.add(name, code)) return false;

    columns_[kFloatVariables].push_back(flags.introduced);
    if (low) append(*calls_of("float_in", 3), {-line_, code, low, high});
    if (assigned) append(*calls_of("float_eq", 2), {-line_, code, value});
    if (flags.output) add_output(name, code, false);
    return true;
  }

  bool set_variable() {
    i64 universe, value = 0;
    std::string_view name;
    Flags flags;
    if (Cursor::is_letter(in_.peek()) || !element(universe) || !is_set(universe)) return false;
    if (!in_.take(":") || !in_.name(name) || !annotations(flags)) return false;
    const bool assigned = in_.take("=");
    if (assigned && !(element(value) && is_set(value))) return false;
    const i64 code = first_.set_variable + columns_[kSetVariables].size() / 2;
    if (!in_.take(";") || !symbols.add(name, code)) return false;

    append(columns_[kSetVariables], {universe, flags.introduced});
    if (assigned) append(*calls_of("set_eq", 2), {-line_, code, value});
    if (flags.output) add_output(name, code, false);
    return true;
  }

  bool array() {
    i64 length, code;
    if (!in_.take("array [1..") || !in_.integer(length) || !in_.take("] of ")) return false;
    const bool var = in_.take("var "), boolean = in_.take("bool");
    const bool floats = !boolean && in_.take("float");
    const bool sets = !boolean && !floats && in_.take("set of ");
    std::string_view name;
    Flags flags;
    if (!(boolean || floats || in_.take("int")) || !in_.take(":") || !in_.name(name)) return false;
    if (!annotations(flags) || !in_.take("=") || !array_literal(code) || !in_.take(";"))
      return false;
    const bool shown = flags.output_length >= 0;
    if (columns_[kArraySizes].back() != length) return false;
    const auto fits = [&](i64 each) {
      return sets ? is_set(each) : floats ? each >= first_.floats_begin : is_operand(each);
    };
    if (!std::all_of(columns_[kElements].end() - length, columns_[kElements].end(), fits))
      return false;
    if ((shown && flags.output_length != length) || !symbols.add(name, code)) return false;
    if (shown && var) add_output(name, code, boolean);
    return true;
  }

  bool annotations(Flags& flags) {
    for (std::string_view name, argument; in_.take("::");) {
      if (!in_.name(name)) return false;
      if (name == "output_array") {
        if (flags.output_length >= 0 || !in_.take("([1..")) return false;
        if (!in_.integer(flags.output_length) || flags.output_length < 0) return false;
        if (!in_.take("])")) return false;
      } else if (in_.take("(")) {
        if (!(in_.name(argument) || in_.string()) || !in_.take(")")) return false;
      } else {
        flags.introduced |= name == "var_is_introduced" || name == "is_defined_var";
        flags.output |= name == "output_var";
      }
    }
    return true;
  }

  // `sparse` gets the code of a set with holes.
  bool domain(i64& low, i64& high, i64& sparse) {
    if (in_.take("int")) {
      low = -kInfinity<i64>;
      high = kInfinity<i64>;
      return true;
    }
    if (in_.peek() != '{') {
      return in_.integer(low) && in_.take("..") && in_.integer(high) && low <= high;
    }
    const size_t start = columns_[kRuns].size();
    if (!set_literal(sparse) || columns_[kRuns].size() == start) return false;
    low = columns_[kRuns][start], high = columns_[kRuns].back();
    if (columns_[kSetSizes].back() == 1) sparse = 0;
    return true;
  }

  bool argument(i64& code) {
    const char next = in_.peek();
    if (next == '[') return array_literal(code);
    return Cursor::is_letter(next) ? named(code) : literal(code);
  }

  // A number or a set.
  bool literal(i64& code) {
    if (*in_.at == '{') return set_literal(code);
    if (!number(code)) return false;
    if (*in_.at == ',' || code >= first_.floats_begin || !in_.take("..")) return true;
    i64 high;
    if (!in_.integer(high)) return false;
    const bool filled = code <= high;
    if (filled) append(columns_[kRuns], {code, high});
    code = add_row(kSetSizes, first_.set, filled);
    return true;
  }

  bool named(i64& code) {
    std::string_view name;
    const i64* found = in_.name(name) ? symbols.find(name) : nullptr;
    if (found) code = *found;
    return found;
  }

  // Python converts the text of a float, since the C library would heed the locale.
  bool real(i64& code) {
    std::string_view text;
    if (!in_.real(text)) return false;
    code = first_.float_constant + columns_[kFloatConstants].size() / 2;
    append(columns_[kFloatConstants], {text.data() - text_, i64(text.size())});
    return true;
  }

  bool number(i64& code) {
    const char* start = in_.at;
    if (!in_.integer(code)) return false;
    if (*in_.at == ',' || *in_.at == ']') return true;
    const char* end = std::exchange(in_.at, start);
    if (!real(code)) in_.at = end;
    return true;
  }

  // An operand, a float or a set.
  bool element(i64& code) {
    if (!Cursor::is_letter(in_.peek())) return literal(code);
    return named(code) && (is_operand(code) || code >= first_.floats_begin || is_set(code));
  }

  bool operand(i64& code) { return element(code) && is_operand(code); }

  bool is_operand(i64 code) const { return code < first_.operands_end; }
  bool is_set(i64 code) const { return first_.sets_begin <= code && code < first_.sets_end; }

  bool array_literal(i64& code) {
    std::vector<i64>& elements = columns_[kElements];
    const size_t start = elements.size();
    if (!in_.take("[") || !in_.list("]", [&] { return element(elements.emplace_back()); }))
      return false;
    code = add_row(kArraySizes, first_.array, elements.size() - start);
    return true;
  }

  // The members must be in ascending order.
  bool set_literal(i64& code) {
    std::vector<i64>& runs = columns_[kRuns];
    const size_t start = runs.size();
    const auto member = [&] {
      i64 value;
      if (!in_.integer(value)) return false;
      const bool first = runs.size() == start;
      if (!first && value <= runs.back()) return false;
      if (first || value > runs.back() + 1) append(runs, {value, value});
      runs.back() = value;
      return true;
    };
    if (!in_.take("{") || !in_.list("}", member)) return false;
    code = add_row(kSetSizes, first_.set, (runs.size() - start) / 2);
    return true;
  }

  i64 add_row(Column sizes, i64 first_code, size_t size) {
    columns_[sizes].push_back(size);
    return first_code + columns_[sizes].size() - 1;
  }

  void add_output(std::string_view name, i64 code, bool boolean) {
    append(columns_[kOutputs], {name.data() - text_, i64(name.size()), code, boolean});
  }

  std::vector<i64>* calls_of(std::string_view predicate, size_t arity) {
    const i64* column = signatures_.find(key_.assign(predicate) += char(arity));
    return column ? &columns_[*column] : nullptr;
  }

  static void append(std::vector<i64>& column, std::initializer_list<i64> values) {
    column.insert(column.end(), values);
  }

  Names signatures_;
  std::vector<std::vector<i64>> columns_{kCalls};
  std::vector<i64> arguments_, result_;
  std::string key_;
  const char* text_ = nullptr;
  Cursor in_{};
  Counters first_{};
  i64 line_ = 0;
};

TURBO_EXPORT Scanner* turbo_scanner_new() { return new (std::nothrow) Scanner; }
TURBO_EXPORT void turbo_scanner_delete(Scanner* scanner) { delete scanner; }

TURBO_EXPORT void turbo_scanner_add_signature(Scanner* scanner, const char* predicate, i32 arity) {
  scanner->add_signature(predicate, arity);
}

// Null if memory ran out.
TURBO_EXPORT const i64* turbo_scan(Scanner* scanner, const char* text, const Counters* first) try {
  return scanner->scan(text, *first);
} catch (const std::bad_alloc&) {
  return nullptr;
}

TURBO_EXPORT const i64* turbo_symbol_find(const Scanner* scanner, const char* name) {
  return scanner->symbols.find(name);
}

TURBO_EXPORT const char* turbo_symbol_at(const Scanner* scanner, i64 number, i64* code, i64* size) {
  return scanner->symbols.at(number, *code, *size);
}

// False if memory ran out.
TURBO_EXPORT bool turbo_symbol_add(Scanner* scanner, const char* name, i64 code) try {
  scanner->symbols.add(name, code);
  return true;
} catch (const std::bad_alloc&) {
  return false;
}

}  // namespace turbo
