// A compact hash table from names to numbers.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "../interval.h"

namespace turbo {

class Names {
 public:
  // Null if the name is absent.
  const i64* find(std::string_view name) const {
    const u32 number = slots_[locate(name, hash(name))].number;
    return number ? &entries_[number].value : nullptr;
  }

  // Returns false if the name is already there.
  bool add(std::string_view name, i64 value) {
    if (2 * entries_.size() > slots_.size()) grow();
    const u32 key = hash(name);
    Slot& slot = slots_[locate(name, key)];
    if (slot.number) return false;
    text_ += name;
    entries_.push_back({text_.size(), value});
    slot = {key, u32(entries_.size() - 1)};
    return true;
  }

  // In the order in which they were added. Null after the last.
  const char* at(size_t number, i64& value, i64& size) const {
    if (++number >= entries_.size()) return nullptr;
    value = entries_[number].value;
    size = name(number).size();
    return name(number).data();
  }

 private:
  struct Slot {
    u32 hash, number;  // Number 0 is an empty slot.
  };

  struct Entry {
    size_t end;  // Of the name in text_.
    i64 value;
  };

  static u32 hash(std::string_view name) { return u32(std::hash<std::string_view>()(name)); }

  std::string_view name(u32 number) const {
    const size_t start = entries_[number - 1].end;
    return {text_.data() + start, entries_[number].end - start};
  }

  size_t locate(std::string_view wanted, u32 key) const {
    for (size_t place = key;; ++place) {
      const Slot& slot = slots_[place &= slots_.size() - 1];
      if (!slot.number || (slot.hash == key && name(slot.number) == wanted)) return place;
    }
  }

  void grow() {
    std::vector<Slot> larger(2 * slots_.size());
    for (const Slot& slot : slots_) {
      if (!slot.number) continue;
      size_t place = slot.hash;
      while (larger[place &= larger.size() - 1].number) ++place;
      larger[place] = slot;
    }
    slots_.swap(larger);
  }

  std::vector<Slot> slots_ = std::vector<Slot>(256);
  std::vector<Entry> entries_{{0, 0}};
  std::string text_;
};

}  // namespace turbo
