// A libFuzzer target: the scanner alone, which is a hundred times faster than through Python.
// tests/fuzz.py starts it, and writes the file "signatures" that it reads.
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <numeric>

#include "../turbo_py/native/reader/scanner.cpp"

namespace {

using namespace turbo;

constexpr i64 kVariable = (i64(1) << 62) + (i64(1) << 40), kRange = i64(1) << 40;

const Scanner& blank_scanner() {
  static const Scanner blank = [] {
    Scanner scanner;
    std::ifstream file("signatures");
    i32 arity;
    for (std::string name; file >> name >> arity;) scanner.add_signature(name, arity);
    scanner.symbols.add("false", 0);
    scanner.symbols.add("true", 1);
    return scanner;
  }();
  return blank;
}

void require(bool holds) {
  if (!holds) std::abort();
}

struct Column {
  const i64* data;
  i64 size;

  i64 sum() const { return std::accumulate(data, data + size, i64(0)); }

  // Each row starts with the offset and the length of some text.
  void require_within(i64 length, i64 width) const {
    require(size % width == 0);
    for (i64 i = 0; i < size; i += width) require(0 <= data[i] && data[i] + data[i + 1] <= length);
  }
};

// Checks what frontend/reader/bulk.py relies on, and counts the codes as it does.
void store(const i64* result, Counters& next) {
  const auto column = [&](int number) {
    return Column{reinterpret_cast<const i64*>(result[1 + 2 * number]), result[2 + 2 * number]};
  };
  const Column variables = column(0), elements = column(1), array_sizes = column(2);
  const Column runs = column(3), set_sizes = column(4), floats = column(5);
  require(variables.size % 3 == 0 && column(8).size % 2 == 0);
  require(array_sizes.sum() == elements.size && 2 * set_sizes.sum() == runs.size);
  floats.require_within(result[0], 2);
  column(7).require_within(result[0], 4);
  next.variable += variables.size / 3;
  next.array += array_sizes.size;
  next.set += set_sizes.size;
  next.float_constant += floats.size / 2;
  next.float_variable += column(6).size;
  next.set_variable += column(8).size / 2;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  // With no spare byte after the zero, so that the sanitizer sees any step past it.
  const auto text = std::make_unique<char[]>(size + 1);
  std::copy_n(data, size, text.get());
  Scanner scanner = blank_scanner();
  const i64 arrays = kVariable + kRange, sets = arrays + kRange, floats = sets + 3 * kRange;
  Counters next{
      kVariable,         arrays, sets, sets + kRange, floats, floats + kRange, arrays, sets,
      sets + 2 * kRange, floats, 1};
  for (size_t at = 0; at < size;) {
    const i64* result = turbo_scan(&scanner, text.get() + at, &next);
    require(0 <= result[0] && (at += result[0]) <= size);
    store(result, next);
    // The grammar would read the next item.
    while (at < size && text[at++] != ';') {
    }
  }
  i64 code, length;
  for (i64 number = 0; const char* name = turbo_symbol_at(&scanner, number, &code, &length);
       ++number)
    require(*scanner.symbols.find({name, size_t(length)}) == code);
  return 0;
}
