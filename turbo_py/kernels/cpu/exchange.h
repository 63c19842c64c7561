// Clauses that provers pass to one another. A reader that falls far behind misses some.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <vector>

#include "trail.h"

namespace turbo {

class Exchange {
 public:
  using Clause = std::vector<Literal<i64>>;

  struct Reader {
    i32 number;
    u64 read = 0;
  };

  Reader join() { return {members_++}; }

  template <class T>
  void publish(const Reader& author, const std::vector<Literal<T>>& literals) {
    if (members_.load(std::memory_order_relaxed) < 2) return;
    Clause clause;
    for (const Literal<T>& literal : literals) clause.push_back({literal.view, literal.bound});
    const std::lock_guard lock(mutex_);
    letters_.push_back({author.number, std::move(clause)});
    if (letters_.size() > kCapacity) letters_.pop_front(), ++dropped_;
  }

  // Appends what others have published since the last call.
  void collect(Reader& reader, std::vector<Clause>& mail) {
    const std::lock_guard lock(mutex_);
    for (size_t i = greater(reader.read, dropped_) - dropped_; i < letters_.size(); ++i) {
      if (letters_[i].author != reader.number) mail.push_back(letters_[i].clause);
    }
    reader.read = dropped_ + letters_.size();
  }

 private:
  static constexpr size_t kCapacity = 50'000;

  struct Letter {
    i32 author;
    Clause clause;
  };

  std::atomic<i32> members_{0};
  std::mutex mutex_;
  std::deque<Letter> letters_;
  u64 dropped_ = 0;
};

}  // namespace turbo
