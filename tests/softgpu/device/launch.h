// Runs a grid: one fibre for each CUDA thread, all on the calling thread.
//
// Time is counted in steps. A thread's step lasts until it waits for others or is preempted, and
// each block has its own clock. So a run depends on nothing but its seed.
#pragma once

#include <string>
#include <vector>

#include "memory.h"
#include "schedule.h"

namespace softgpu {

constexpr unsigned kMaxThreads = 1024;

struct Launch {
  const Kernel* kernel;
  std::vector<long long> argument;
  unsigned blocks, threads, shared_bytes;
  unsigned resident_blocks;            // Another block starts only when one of these has ended.
  uint64_t watchdog;                   // The most steps that a checked kernel may take.
  unsigned step_ticks, shuffle_ticks;  // What the clock adds for each.
  Schedule schedule;
};

// Returns the fault that ended it, or nothing. Only one launch may run at a time.
std::string run(const Launch& launch, Memory& memory);

}  // namespace softgpu
