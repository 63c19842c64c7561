// What workers pass to one another: clauses between restart searches, and inequalities to all.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <vector>

#include "../problem.h"
#include "../state/trail.h"

namespace turbo {

// A reader that falls far behind misses some.
class ClauseSharing {
 public:
  // The author of a clause that every reader gets.
  static constexpr i32 kNobody = -1;

  struct Clause {
    std::vector<Literal<i64>> literals;
    i32 glue, author;
  };

  struct Reader {
    i32 number;
    u64 read = 0;
  };

  Reader join() { return {members_++}; }

  template <class T>
  void publish(i32 author, const std::vector<Literal<T>>& literals, i32 glue) {
    if (author != kNobody && members_.load(std::memory_order_relaxed) < 2) return;
    Clause clause{{}, glue, author};
    for (const Literal<T>& literal : literals)
      clause.literals.push_back({literal.view, literal.bound});
    const std::lock_guard lock(mutex_);
    entries_.push_back(std::move(clause));
    if (entries_.size() > kCapacity) entries_.pop_front(), ++dropped_;
  }

  // Appends what others have published since the last call.
  void collect(Reader& reader, std::vector<Clause>& clauses) {
    const std::lock_guard lock(mutex_);
    for (size_t i = greater(reader.read, dropped_) - dropped_; i < entries_.size(); ++i) {
      if (entries_[i].author != reader.number) clauses.push_back(entries_[i]);
    }
    reader.read = dropped_ + entries_.size();
  }

 private:
  static constexpr size_t kCapacity = 50'000;

  std::atomic<i32> members_{0};
  std::mutex mutex_;
  std::deque<Clause> entries_;
  u64 dropped_ = 0;
};

class InequalitySharing {
 public:
  void publish(Inequality inequality) {
    const std::lock_guard lock(mutex_);
    inequality.terms = terms_.emplace_back(inequality.begin(), inequality.end()).data();
    inequality.lasting = inequality.shared = true;
    entries_.push_back(inequality);
    count_ = entries_.size();
  }

  // Tells `take` of those after the first `read`, if there are any.
  template <class Take>
  bool collect(size_t& read, Take take) {
    if (read == count_.load(std::memory_order_relaxed)) return false;
    const std::lock_guard lock(mutex_);
    for (; read < entries_.size(); ++read) take(entries_[read]);
    return true;
  }

 private:
  std::atomic<size_t> count_{0};
  std::mutex mutex_;
  std::deque<std::vector<ClampedTerm>> terms_;
  std::vector<Inequality> entries_;
};

}  // namespace turbo
