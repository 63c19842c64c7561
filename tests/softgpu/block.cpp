#include "block.h"

#include <setjmp.h>
#include <ucontext.h>

#include <cstdlib>
#include <memory>
#include <vector>

namespace softgpu {

__thread Position position;

namespace {

constexpr unsigned kWarpSize = 32;
constexpr size_t kStackBytes = 32 * 1024 + 64;  // The odd size spreads stacks over cache sets.

struct Fibre {
  jmp_buf registers;
  bool result;
};

struct Barrier {
  std::vector<unsigned> waiting;
  bool any = false;
};

class Scheduler;
__thread Scheduler* scheduler;

// A fibre starts by swapcontext, and from then on switches by _longjmp, which needs no system call.
class Scheduler {
 public:
  Scheduler(unsigned threads, unsigned long long seed, const std::function<void()>& kernel)
      : kernel_(kernel),
        fibres_(threads),
        warps_(threads / kWarpSize),
        stacks_(new char[threads * kStackBytes]),
        random_(seed) {}

  bool run() {
    for (unsigned thread = 0; thread < fibres_.size(); ++thread) start(thread);
    if (!_setjmp(host_)) run_another();
    return finished_ == fibres_.size();
  }

  bool block_vote(bool vote) { return meet(block_, fibres_.size(), vote); }
  bool warp_vote(bool vote) { return meet(warps_[position.thread.x / kWarpSize], kWarpSize, vote); }

  void maybe_preempt() {
    if (random_below(4) != 0) return;
    ready_.push_back(position.thread.x);
    suspend();
  }

 private:
  __attribute__((noinline)) void start(unsigned thread) {
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {&stacks_[thread * kStackBytes], 0, kStackBytes};
    makecontext(&context, [] { scheduler->fibre_main(); }, 0);
    position.thread.x = thread;
    ready_.push_back(thread);
    if (!_setjmp(host_)) setcontext(&context);
  }

  void fibre_main() {
    if (!_setjmp(fibres_[position.thread.x].registers)) _longjmp(host_, 1);
    kernel_();
    ++finished_;
    run_another();
  }

  bool meet(Barrier& barrier, size_t party, bool vote) {
    const unsigned self = position.thread.x;
    barrier.any |= vote;
    barrier.waiting.push_back(self);
    if (barrier.waiting.size() == party) {
      for (const unsigned thread : barrier.waiting) fibres_[thread].result = barrier.any;
      ready_.insert(ready_.end(), barrier.waiting.begin(), barrier.waiting.end());
      barrier.waiting.clear();
      barrier.any = false;
    }
    suspend();
    return fibres_[self].result;
  }

  __attribute__((noinline)) void suspend() {
    if (!_setjmp(fibres_[position.thread.x].registers)) run_another();
  }

  [[noreturn]] __attribute__((noinline)) void run_another() {
    if (ready_.empty()) _longjmp(host_, 1);
    std::swap(ready_[random_below(ready_.size())], ready_.back());
    position.thread.x = ready_.back();
    ready_.pop_back();
    _longjmp(fibres_[position.thread.x].registers, 1);
  }

  size_t random_below(size_t limit) {
    random_ = random_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return (random_ >> 32) * limit >> 32;
  }

  const std::function<void()>& kernel_;
  std::vector<Fibre> fibres_;
  std::vector<unsigned> ready_;
  Barrier block_;
  std::vector<Barrier> warps_;
  std::unique_ptr<char[]> stacks_;
  jmp_buf host_;
  size_t finished_ = 0;
  unsigned long long random_;
};

}  // namespace

bool run_block(unsigned block, unsigned threads, unsigned long long seed,
               const std::function<void()>& kernel) {
  const auto owned = std::make_unique<Scheduler>(threads, seed, kernel);
  scheduler = owned.get();
  position = {{0}, {block}, {threads}};
  return scheduler->run();
}

bool block_vote(bool vote) { return scheduler->block_vote(vote); }
bool warp_vote(bool vote) { return scheduler->warp_vote(vote); }
void maybe_preempt() { scheduler->maybe_preempt(); }

}  // namespace softgpu
