#include "launch.h"

#include <algorithm>
#include <fstream>
#include <numeric>
#include <utility>

#include "fibre.h"

namespace softgpu {
namespace {

constexpr unsigned kWarpSize = 32;
// On the even schedule. One would be more like a card, but would keep missing the host's cache.
constexpr unsigned kCollectivesInTurn = 4;

// Of one launch. Only a checked kernel reports its accesses, and the first counts are of global
// ones.
struct Counts {
  uint64_t loads, uncached_loads, stores, atomics, barriers;
  // All accesses, shared ones too; and between two collectives, those of a warp's busiest lane.
  uint64_t lane_steps, warp_steps;
};

struct Block;

struct Thread {
  Thread();

  Fibre fibre;
  Block* block;
  unsigned index;
  unsigned source_lane, result;  // Of the collective that it waits in.
  unsigned steps;                // Its accesses since the last.
};

// Threads that wait in one collective.
struct Meeting {
  Collective kind;
  const void* site;
  unsigned present = 0, votes = 0, held = 0;
  unsigned values[kWarpSize];
};

struct Warp {
  Meeting meeting;
  uint32_t syncs = 0;
  unsigned most_steps = 0;  // Of a lane, since the last collective.
  char sync_tokens[2];      // As a block's.
};

struct Block {
  Block(unsigned index, const Launch& launch, uint64_t clock, uint32_t phase)
      : index(index),
        running(launch.threads),
        clock(clock),
        phase(phase),
        shared(launch.shared_bytes),
        warps(launch.threads / kWarpSize) {}

  Thread*& ready_at(unsigned place) { return ready[place % kMaxThreads]; }
  void wake(Thread* thread) { ready_at(end++) = thread; }

  const unsigned index;
  unsigned running;
  uint64_t clock, turn_end = 0;
  uint32_t phase;
  Region shared;
  std::vector<std::unique_ptr<Thread>> threads;
  Thread* ready[kMaxThreads];  // A ring, from `begin` to `end`.
  unsigned begin = 0, end = 0;
  Meeting barrier;
  std::vector<Warp> warps;
  unsigned barriers = 0;
  // For ThreadSanitizer. With one, a fast thread's next barrier would order a slow one's reads.
  char barrier_tokens[2], start_token, end_token;
};

// Starting a fibre takes system calls, so they are kept.
std::vector<std::unique_ptr<Thread>> spare_threads;
uint32_t phases = 0;
Counts counts;

class Scheduler {
 public:
  Scheduler(const Launch& launch, Memory& memory)
      : launch_(launch), memory_(memory), schedule_(launch.schedule), first_phase_(++phases) {}

  std::string run() {
    std::vector<unsigned> waiting(launch_.blocks);
    std::iota(waiting.rbegin(), waiting.rend(), 0);
    for (size_t n = waiting.size(); n > 1 && !schedule_.even(); --n) {
      std::swap(waiting[n - 1], waiting[schedule_.below(n)]);
    }
    std::vector<std::unique_ptr<Block>> resident;
    for (uint64_t now = 0; fault_.empty() && !(waiting.empty() && resident.empty());) {
      for (; !waiting.empty() && resident.size() < launch_.resident_blocks; waiting.pop_back()) {
        resident.push_back(start_block(waiting.back(), now));
      }
      const auto next = std::min_element(resident.begin(), resident.end(),
                                         [](auto& a, auto& b) { return a->clock < b->clock; });
      Block& block = **next;
      take_turn(block);
      now = block.clock;
      if (block.running > 0) continue;
      acquire(&block.end_token);
      for (auto& thread : block.threads) spare_threads.push_back(std::move(thread));
      resident.erase(next);
    }
    return fault_;
  }

  Thread& current() const { return *current_; }
  unsigned block_size() const { return launch_.threads; }

  void run_kernel() {
    Block& block = *current_->block;
    acquire(&block.start_token);
    launch_.kernel->run(launch_.argument.data());
    release(&block.end_token);
    --block.running;
    run_another();
  }

  unsigned meet_block(Collective kind, bool vote, const void* site) {
    Thread& self = *current_;
    Block& block = *self.block;
    Meeting& meeting = block.barrier;
    char* const token = &block.barrier_tokens[block.barriers % 2];
    release(token);
    join(meeting, kind, site, "threads meet at different barriers");
    meeting.votes += vote;
    if (meeting.present == launch_.threads) {
      for (const auto& thread : block.threads) {
        thread->result = meeting.votes;
        thread->steps = block.warps[thread->index / kWarpSize].most_steps = 0;
        block.wake(thread.get());
      }
      meeting.present = meeting.votes = 0;
      block.phase = ++phases;
      ++block.barriers, ++counts.barriers;
    }
    run_another();
    acquire(token);
    return self.result;
  }

  unsigned meet_warp(Collective kind, unsigned mask, unsigned value, unsigned source_lane,
                     const void* site) {
    Thread& self = *current_;
    const unsigned lane = self.index % kWarpSize;
    Warp& warp = self.block->warps[self.index / kWarpSize];
    Meeting& meeting = warp.meeting;
    // Only __syncwarp orders memory.
    const bool orders = kind == Collective::kSyncWarp;
    char* const token = &warp.sync_tokens[warp.syncs % 2];
    if (orders) release(token);
    if (mask != ~0u) fail("only collectives of whole warps are modelled");
    join(meeting, kind, site, "lanes meet at different warp collectives");
    meeting.values[lane] = value;
    meeting.votes |= unsigned(value != 0) << lane;
    self.source_lane = source_lane % kWarpSize;
    if (meeting.present == kWarpSize) {
      const unsigned votes = meeting.votes;
      const unsigned verdict = kind == Collective::kAll ? votes == ~0u : votes;
      Block& block = *self.block;
      if (kind == Collective::kShuffle) block.clock += launch_.shuffle_ticks;
      const bool goes_on = schedule_.even() && ++meeting.held % kCollectivesInTurn != 0;
      const unsigned first =
          goes_on ? block.begin -= kWarpSize : std::exchange(block.end, block.end + kWarpSize);
      for (unsigned other = 0; other < kWarpSize; ++other) {
        Thread& thread = *block.threads[self.index - lane + other];
        thread.result = kind == Collective::kShuffle ? meeting.values[thread.source_lane] : verdict;
        thread.steps = 0;
        block.ready_at(first + other) = &thread;
      }
      meeting.present = meeting.votes = warp.most_steps = 0;
      warp.syncs += orders;
    }
    run_another();
    if (orders) acquire(token);
    return self.result;
  }

  void access(const volatile void* address, size_t bytes, Access kind, Scope scope) {
    Thread& self = *current_;
    if (self.fibre.holds(address)) return;
    Block& block = *self.block;
    if (schedule_.preempts()) {
      block.wake(&self);
      run_another();
    }
    if (!launch_.kernel->checked) return;
    const bool shared = block.shared.holds(address, bytes);
    Region* const region = shared ? &block.shared : memory_.find(address, bytes);
    if (!region) fail("an access out of bounds");
    if (!shared) count(kind, scope);
    const uint8_t number = self.index / kWarpSize, lane = self.index % kWarpSize;
    Warp& warp = block.warps[number];
    ++counts.lane_steps;
    if (++self.steps > warp.most_steps) ++warp.most_steps, ++counts.warp_steps;
    const Accessor accessor{block.phase, warp.syncs, uint16_t(block.index), number, lane};
    if (const char* fault = region->check(address, bytes, kind, scope, accessor, first_phase_)) {
      fail(fault, shared ? ", in shared memory" : ", in global memory");
    }
  }

 private:
  static void count(Access kind, Scope scope) {
    counts.loads += kind == kRead || kind == kAtomicRead;
    counts.uncached_loads += kind == kAtomicRead && scope == Scope::kDevice;
    counts.stores += kind == kWrite || kind == kAtomicWrite;
    counts.atomics += kind == kAtomicUpdate;
  }

  std::unique_ptr<Block> start_block(unsigned index, uint64_t now) {
    auto block = std::make_unique<Block>(index, launch_, now, ++phases);
    for (unsigned number = 0; number < launch_.threads; ++number) {
      if (spare_threads.empty()) spare_threads.push_back(std::make_unique<Thread>());
      Thread& thread = *block->threads.emplace_back(std::move(spare_threads.back()));
      spare_threads.pop_back();
      thread.block = block.get();
      thread.index = number;
      thread.steps = 0;
      block->wake(&thread);
    }
    release(&block->start_token);
    return block;
  }

  void take_turn(Block& block) {
    block.turn_end = block.clock + schedule_.turn() * launch_.step_ticks;
    host_.switch_to((current_ = next_of(block))->fibre);
    if (!fault_.empty()) return;
    if (block.running > 0 && block.begin == block.end) {
      fault_ = "threads wait at a barrier or warp collective that others never reach";
    } else if (launch_.kernel->checked && block.clock > launch_.watchdog) {
      fault_ = "the kernel runs for so long that a display's watchdog would end it";
    }
  }

  Thread* next_of(Block& block) {
    block.clock += launch_.step_ticks;
    if (schedule_.even()) {
      if (block.end - block.begin > 2) block.ready_at(block.begin + 2)->fibre.prefetch();
      return block.ready_at(block.begin++);
    }
    Thread*& chosen = block.ready_at(block.end - 1 - schedule_.pick(block.end - block.begin));
    return std::exchange(chosen, block.ready_at(--block.end));
  }

  // Returns when the calling thread has been woken and picked.
  void run_another() {
    Thread& self = *current_;
    Block& block = *self.block;
    const bool stays = block.begin != block.end && block.clock < block.turn_end;
    if (stays) current_ = next_of(block);
    if (!stays || current_ != &self) self.fibre.switch_to(stays ? current_->fibre : host_);
  }

  // An optimiser may copy a barrier, so only a checked build has one address for each.
  void join(Meeting& meeting, Collective kind, const void* site, const char* fault) {
    if (meeting.present++ == 0) meeting.kind = kind, meeting.site = site;
    if (meeting.kind != kind || (meeting.site != site && launch_.kernel->checked)) fail(fault);
  }

  // The launch is abandoned, and the calling thread never runs again.
  [[gnu::cold]] void fail(const char* fault, const char* detail = "") {
    fault_ = std::string(fault) + detail + " (block " + std::to_string(current_->block->index) +
             ", thread " + std::to_string(current_->index) + ")";
    current_->fibre.switch_to(host_);
  }

  const Launch& launch_;
  Memory& memory_;
  Schedule schedule_;
  const uint32_t first_phase_;
  Fibre host_;
  Thread* current_ = nullptr;
  std::string fault_;
};

Scheduler* scheduler;

Thread::Thread()
    : fibre([] {
        for (;;) scheduler->run_kernel();
      }) {}

}  // namespace

std::string run(const Launch& launch, Memory& memory) {
  Scheduler own(launch, memory);
  scheduler = &own;
  counts = {};
  const std::string fault = own.run();
  if (const char* path = std::getenv("SOFTGPU_COUNTS")) {
    std::ofstream(path, std::ios::app)
        << counts.loads << ' ' << counts.uncached_loads << ' ' << counts.stores << ' '
        << counts.atomics << ' ' << counts.barriers << ' ' << counts.lane_steps << ' '
        << counts.warp_steps << '\n';
  }
  return fault;
}

unsigned thread_index() { return scheduler->current().index; }
unsigned block_index() { return scheduler->current().block->index; }
unsigned block_size() { return scheduler->block_size(); }
void* shared_memory() { return scheduler->current().block->shared.data(); }

// The clocks of two multiprocessors have nothing to do with each other.
long long clock() { return scheduler->current().block->clock + (block_index() % 3LL << 40); }

unsigned meet_block(Collective kind, bool vote) {
  return scheduler->meet_block(kind, vote, __builtin_return_address(0));
}

unsigned meet_warp(Collective kind, unsigned mask, unsigned value, unsigned source_lane) {
  return scheduler->meet_warp(kind, mask, value, source_lane, __builtin_return_address(0));
}

void access(const volatile void* address, size_t bytes, Access kind, Scope scope) {
  scheduler->access(address, bytes, kind, scope);
}

}  // namespace softgpu
