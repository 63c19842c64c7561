// Lists by key, stored end to end.
#pragma once

#include <cstddef>
#include <memory>
#include <numeric>
#include <vector>

#include "interval.h"

namespace turbo {

using std::size_t;

template <class Item>
struct Span {
  Item *first, *last;

  Item* begin() const { return first; }
  Item* end() const { return last; }
  bool empty() const { return first == last; }
  size_t size() const { return last - first; }
  Item& operator[](size_t place) const { return first[place]; }
};

template <class Item>
Span<const Item> span_of(const std::vector<Item>& items) {
  return {items.data(), items.data() + items.size()};
}

// As std::partition_point, without branches to mispredict. There is at least one item.
template <class Item, class Holds>
Item* first_unless(Span<Item> items, Holds holds) {
  Item* at = items.begin();
  for (size_t size = items.size(); size > 1; size -= size / 2)
    at += holds(at[size / 2]) ? size / 2 : 0;
  return at + holds(*at);
}

// Copies share their items, until one of them is built again.
template <class Item>
class Lists {
 public:
  // `each(add)` calls add(key, item) for every item. It runs twice: to count, then to fill.
  template <class Each>
  void build(size_t keys, Each each) {
    if (storage_.use_count() != 1) storage_ = std::make_shared<Storage>();
    std::vector<u32>& starts = storage_->starts;
    std::vector<Item>& items = storage_->items;
    starts.assign(keys + 2, 0);
    each([&](size_t key, const Item&) { ++starts[key + 2]; });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    items.resize(starts.back());
    each([&](size_t key, const Item& item) { items[starts[key + 1]++] = item; });
    starts_ = starts.data();
    items_ = items.data();
    keys_ = keys;
  }

  Span<const Item> operator[](size_t key) const {
    return {items_ + starts_[key], items_ + starts_[key + 1]};
  }

  // Empty for a key beyond the last.
  Span<const Item> find(size_t key) const {
    return key < keys() ? (*this)[key] : Span<const Item>{};
  }

  size_t keys() const { return keys_; }
  const Item& at(u32 position) const { return items_[position]; }
  u32 position(const Item* item) const { return item - items_; }

  // Only before it is copied.
  Span<Item> edit(size_t key) { return {items_ + starts_[key], items_ + starts_[key + 1]}; }

 private:
  struct Storage {
    std::vector<u32> starts;
    std::vector<Item> items;
  };

  const u32* starts_ = nullptr;
  Item* items_ = nullptr;
  size_t keys_ = 0;
  std::shared_ptr<Storage> storage_;
};

// First in, first out, holding each number at most once.
class Queue {
 public:
  explicit Queue(size_t numbers) : ring_(numbers + 1), queued_(numbers) {}

  bool empty() const { return head_ == tail_; }

  void push(i32 number) {
    if (queued_[number].set) return;
    queued_[number].set = true;
    ring_[tail_] = number;
    if (++tail_ == ring_.size()) tail_ = 0;
  }

  i32 pop() {
    const i32 number = ring_[head_];
    if (++head_ == ring_.size()) head_ = 0;
    queued_[number].set = false;
    return number;
  }

  void clear() {
    while (!empty()) pop();
  }

 private:
  struct Flag {
    bool set = false;
  };

  std::vector<i32> ring_;
  std::vector<Flag> queued_;
  size_t head_ = 0, tail_ = 0;
};

}  // namespace turbo
