// What the workers of one search share: the objective bound, the node budget, spare work,
// clauses and inequalities.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <vector>

#include "../../branching.h"
#include "../learning/exports.h"
#include "../learning/sharing.h"

namespace turbo {

using Clock = std::chrono::steady_clock;

// The decisions that lead from the root to a subtree.
using Subproblem = std::vector<Decision>;

class SharedState {
 public:
  explicit SharedState(u64 node_limit) : node_limit_(node_limit) {}

  // A solution must bring the objective view to at least this.
  i64 cutoff() const { return cutoff_.load(std::memory_order_relaxed); }

  // Notes a solution. Returns false if another worker has already done as well.
  bool improve(i64 value) {
    i64 seen = cutoff();
    while (value >= seen && !cutoff_.compare_exchange_weak(seen, value + 1)) {
    }
    return value >= seen;
  }

  ClauseSharing& sharing() { return sharing_; }
  InequalitySharing& inequalities() { return inequalities_; }
  Exports& exports() { return exports_; }

  // Counting only under a limit keeps the workers off a common cache line.
  bool may_visit_node() { return node_limit_ == ~0ULL || nodes_.fetch_add(1) < node_limit_; }

  // Nodes that were visited elsewhere.
  void spend(u64 nodes) { nodes_.fetch_add(nodes); }

  bool out_of_nodes() const { return nodes_.load() > node_limit_; }

  bool wants_work() const { return shortage_.load(std::memory_order_relaxed) > 0; }

  void give(Subproblem subproblem) {
    const std::lock_guard lock(mutex_);
    spare_.push_back(std::move(subproblem));
    ++unfinished_;
    --shortage_;
    changed_.notify_one();
  }

  // Before the search: it covers only this.
  void confine(Subproblem subproblem) { spare_.front() = std::move(subproblem); }

  // For a taker that is no worker, which then calls `release` until it gets one.
  void ask() { ++shortage_; }

  // The size of the subproblem that was moved to `path`; -1 if there is none, or no room for it.
  i32 release(Decision* path, i32 capacity) {
    const std::lock_guard lock(mutex_);
    if (spare_.empty() || i32(spare_.front().size()) > capacity) return -1;
    const i32 size = std::copy(spare_.front().begin(), spare_.front().end(), path) - path;
    spare_.pop_front();
    if (--unfinished_ == 0) changed_.notify_all();
    return size;
  }

  // Waits for a subproblem. Returns false if none came by the deadline, or none ever will.
  bool take(Subproblem& subproblem, Clock::time_point deadline) {
    std::unique_lock lock(mutex_);
    ++shortage_;
    changed_.wait_until(lock, deadline, [&] { return !spare_.empty() || unfinished_ <= 0; });
    if (spare_.empty()) {
      --shortage_;
      return false;
    }
    subproblem = std::move(spare_.front());
    spare_.pop_front();
    return true;
  }

  void finish_subproblem() {
    const std::lock_guard lock(mutex_);
    if (--unfinished_ == 0) changed_.notify_all();
  }

  // One worker has shown, alone, that nothing is left.
  void finish_all() {
    const std::lock_guard lock(mutex_);
    unfinished_ = 0;
  }

  bool exhausted() {
    const std::lock_guard lock(mutex_);
    return unfinished_ <= 0;
  }

 private:
  const u64 node_limit_;
  std::atomic<u64> nodes_{0};
  std::atomic<i64> cutoff_{-kInfinity<i64>};
  std::atomic<i32> shortage_{-1};  // Waiting workers, less spare subproblems.

  ClauseSharing sharing_;
  InequalitySharing inequalities_;
  Exports exports_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Subproblem> spare_{1};  // At first, the whole problem.
  i32 unfinished_ = 1;               // Subproblems that are spare or being explored.
};

}  // namespace turbo
