// Reads the tokens of one line of FlatZinc. Each step skips the spaces before its token, and
// returns false if the token is not there.
#pragma once

#include <string_view>

#include "../interval.h"

namespace turbo {

struct Cursor {
  const char* at;  // The text ends with a zero, which no step passes.

  static bool is_digit(char c) { return u32(c - '0') < 10; }
  static bool is_letter(char c) { return u32((c | 32) - 'a') < 26 || c == '_'; }

  static const char* after_digits(const char* text) {
    while (is_digit(*text)) ++text;
    return text;
  }

  char peek() {
    while (*at == ' ') ++at;
    return *at;
  }

  bool take(std::string_view token) {
    peek();
    for (size_t i = 0; i < token.size(); ++i) {
      if (at[i] != token[i]) return false;
    }
    at += token.size();
    return true;
  }

  bool name(std::string_view& name) {
    if (!is_letter(peek())) return false;
    const char* start = at;
    while (is_letter(*at) || is_digit(*at)) ++at;
    name = {start, size_t(at - start)};
    return true;
  }

  // Decimal, and of at most 18 digits, so within the exact range.
  bool integer(i64& value) {
    const bool negative = peek() == '-';
    const char* start = at += negative;
    for (value = 0; is_digit(*at) && at - start < 18; ++at) value = 10 * value + (*at - '0');
    if (negative) value = -value;
    return at > start;
  }

  // Takes nothing unless a whole float is there: digits, then a fraction, an exponent or both.
  bool real(std::string_view& text) {
    const bool negative = peek() == '-';
    const char* digits = at + negative;
    const char* whole = after_digits(digits);
    if (whole == digits) return false;
    const char* end = *whole == '.' && is_digit(whole[1]) ? after_digits(whole + 1) : whole;
    if (*end == 'e' || *end == 'E') {
      const char* exponent = end + 1 + (end[1] == '-' || end[1] == '+');
      if (is_digit(*exponent)) end = after_digits(exponent);
    }
    if (end == whole) return false;
    text = {at, size_t(end - at)};
    at = end;
    return true;
  }

  bool string() {
    if (!take("\"")) return false;
    while (*at && *at != '"' && *at != '\\' && *at != '\n') ++at;
    return *at == '"' && ++at;
  }

  // Elements with commas between them, then `closing`.
  template <class Element>
  bool list(std::string_view closing, Element element) {
    if (take(closing)) return true;
    do {
      if (!element()) return false;
    } while (take(","));
    return take(closing);
  }
};

}  // namespace turbo
