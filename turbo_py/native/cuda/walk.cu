// Local search on the device. One launch is one stride of every walker, and a block is a walker.
//
// Its warps try the next moves at the same time, each in its own overlay. Such a round ends with
// the first move that changes the state, and the later ones are dropped. Each move has its own
// random numbers, so the walk is the one that the CPU takes, however many warps there are.
//
// Between a round's start and its first barrier, nobody writes the state or the stride. Between its
// two barriers, only the warp with its last move touches them.
#include "local/walker.h"

namespace turbo {

// The kernel's argument.
struct Walks {
  const LocalModel* model;
  Stride* strides;     // For each walker.
  const i32* origins;  // For each walker: the start that it goes to first, or -1.
  const i64* starts;   // States, end to end.
  i64* states;         // For each walker.
  i64* overlays;       // For each warp: its hot arena, and then its cold one.
  // Without states, the kernel only writes this.
  Footprint* measured;
  Footprint bytes;
  // So many bytes of each warp's hot arena are in shared memory. The state is not: it does as well
  // in the L1 cache, which has what shared memory leaves.
  u64 shared_hot;
  i64 cycles;
  i32 hot_entries;
};

// The shared memory that is the same for every model.
constexpr i32 kWalkBytes = 12 * 1024;

class BlockWalk {
 public:
  TURBO_INLINE explicit BlockWalk(const Walks& walks) : walks_(walks) {}

  TURBO_INLINE void run_stride() const {
    if (leader()) read_orders();
    __syncthreads();
    if (lane() == 0) set_up_warp();
    __syncthreads();
    if (!walks_.states) return;
    load_state();
    __syncthreads();
    if (warp() == 0) {
      walker().begin_stride();
      lanes::alone([&] { plan(board().rounds[0], 0); });
    }
    __syncthreads();
    for (i32 turn = 0; !board().rounds[turn].is_over; turn ^= 1) {
      Round& round = board().rounds[turn];
      const i32 held = try_moves(round);
      __syncthreads();
      if (held == round.last) {
        close(round, board().rounds[turn ^ 1]);
      } else if (held >= 0) {
        walker().drop();
      }
      __syncthreads();
    }
    if (warp() == 0) walker().end_stride();
    __syncthreads();
    if (leader()) write_report();
  }

 private:
  // Moves differ greatly in length, so a round has more of them than there are warps.
  static constexpr i32 kRoundMoves = 32;

  // Its moves are numbered from 0, and the warps claim them in that order.
  struct Round {
    u64 first_step;
    i32 claimed;
    i32 last;  // No later move counts. Warps lower it by atomic minimum.
    bool is_over;
  };

  // The start of shared memory. The warps' hot arenas follow.
  struct Board {
    LocalModel model;
    Stride stride;
    MoveRecord moves[kMoveKinds];
    Round rounds[2];  // They alternate, since slow warps still read one while the next is planned.
    Trial trials[kRoundMoves];
    i64 started;
    alignas(16) char walkers[kMaxThreads / kWarpSize][sizeof(Walker)];
  };
  static_assert(sizeof(Board) <= kWalkBytes);

  TURBO_INLINE static Board& board() { return *reinterpret_cast<Board*>(shared_memory); }
  TURBO_INLINE static i32 warp() { return threadIdx.x / kWarpSize; }
  TURBO_INLINE static i32 warps() { return blockDim.x / kWarpSize; }

  // The warp's view of the block's walker.
  TURBO_INLINE static Walker& walker() {
    return *reinterpret_cast<Walker*>(board().walkers[warp()]);
  }

  TURBO_INLINE i64* shared_hot(i32 number) const {
    return shared_memory + (kWalkBytes + number * walks_.shared_hot) / 8;
  }
  TURBO_INLINE i64* own_state() const {
    return walks_.states + blockIdx.x * walks_.bytes.state / 8;
  }

  TURBO_INLINE void read_orders() const {
    board().model = *walks_.model;
    if (!walks_.states) return;
    board().started = clock64();
    board().stride = walks_.strides[blockIdx.x];
    for (i32 kind = 0; kind < kMoveKinds; ++kind) board().moves[kind] = board().stride.moves[kind];
    board().stride.moves = board().moves;
  }

  TURBO_INLINE void write_report() const {
    board().stride.moves = walks_.strides[blockIdx.x].moves;
    for (i32 kind = 0; kind < kMoveKinds; ++kind) board().stride.moves[kind] = board().moves[kind];
    walks_.strides[blockIdx.x] = board().stride;
  }

  TURBO_INLINE void set_up_warp() const {
    const auto bytes = [](i64* words) { return reinterpret_cast<char*>(words); };
    const Footprint& sizes = walks_.bytes;
    i64* hot = walks_.overlays + (blockIdx.x * warps() + warp()) * (sizes.hot + sizes.cold) / 8;
    Memory memory{Arena(bytes(own_state())),
                  Arena(bytes(hot), bytes(shared_hot(warp())), walks_.shared_hot),
                  Arena(bytes(hot + sizes.hot / 8)), walks_.hot_entries};
    new (&walker()) Walker(memory, board().model, board().stride);
    if (!walks_.states) *walks_.measured = footprint_of(memory);
  }

  TURBO_INLINE void load_state() const {
    const i32 origin = walks_.origins[blockIdx.x], words = walks_.bytes.state / 8;
    if (origin >= 0) copy(own_state(), walks_.starts + i64(origin) * words, words);
    in_parallel(warps() * walks_.shared_hot / 8, [&](i32 word) { shared_hot(0)[word] = 0; });
  }

  // Unsigned: if the block moves to a multiprocessor whose clock is behind, its time is up.
  TURBO_INLINE void plan(Round& round, u64 first_step) const {
    const bool is_late = first_step > 0 && u64(clock64() - board().started) > u64(walks_.cycles);
    round = {first_step, 0, kRoundMoves - 1, is_late || !walker().goes_on()};
  }

  // Returns the move that may be the round's last, which stays in the warp's overlay; or -1.
  TURBO_INLINE i32 try_moves(Round& round) const {
    for (i32 number; (number = claim(round)) >= 0;) {
      walker().attempt(round.first_step + number);
      if (walker().trial().changes_state() || number == kRoundMoves - 1) {
        if (lane() == 0) lanes::lower(round.last, number);
        return number;
      }
      conclude(number);
    }
    return -1;
  }

  TURBO_INLINE static i32 claim(Round& round) {
    i32 number = -1;
    if (lane() == 0) {
      number = lanes::add(round.claimed, 1);
      if (number > peek(round.last)) number = -1;
    }
    return __shfl_sync(kWholeWarp, number, 0);
  }

  TURBO_INLINE static void conclude(i32 number) {
    walker().conclude();
    if (lane() == 0) board().trials[number] = walker().trial();
  }

  TURBO_INLINE void close(const Round& round, Round& next) const {
    conclude(round.last);
    lanes::meet();
    lanes::share(round.last + 1, [&](i32 number) { walker().record(board().trials[number]); });
    if (lane() == 0) plan(next, round.first_step + round.last + 1);
  }

  const Walks& walks_;
};

}  // namespace turbo

// Two blocks of eight warps must fit in 64 K registers.
#define TURBO_WALK_KERNEL                                             \
  extern "C" __global__ void __launch_bounds__(turbo::kMaxThreads, 2) \
      walk(TURBO_ARGUMENT turbo::Walks walks) {                       \
    turbo::BlockWalk(walks).run_stride();                             \
  }
