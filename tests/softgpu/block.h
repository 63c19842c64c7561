// A CUDA block on one host thread: a fibre per CUDA thread, run in a seeded random order.
#pragma once

#include <functional>

namespace softgpu {

struct Index {
  unsigned x;
};

// Of the running fibre.
struct Position {
  Index thread, block, block_size;
};
extern __thread Position position;

// Returns false if threads were left waiting for others that will never arrive.
bool run_block(unsigned block, unsigned threads, unsigned long long seed,
               const std::function<void()>& kernel);

// Each waits for the whole block or warp, and returns whether any of its threads voted true.
bool block_vote(bool vote);
bool warp_vote(bool vote);

// Now and then lets another thread of the block run.
void maybe_preempt();

}  // namespace softgpu
