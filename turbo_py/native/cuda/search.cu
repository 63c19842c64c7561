// Branch and bound on the device. One launch is one slice; all state survives to the next.
//
// The whole block makes a move, and then the leader alone picks the next. A barrier ends each of
// the two, so either has the block's memory to itself, and all threads take the same branches.
#include "cuda/fixpoint.cuh"
#include "cuda/imports.cuh"
#include "cuda/leader.cuh"

namespace turbo {

// How a move has ended.
enum class Event { kIdle, kNewNode, kStable, kFailed, kCut, kRecorded, kOutOfTime };

template <class Store>
class Search {
 public:
  TURBO_INLINE explicit Search(const Grid& grid) : store_(grid), grid_(grid) {}

  TURBO_INLINE void run_slice() const {
    if (leader()) Leader<Store>(store_).begin_slice();
    barrier();
    for (Move move = kResume; move != kStop; move = scratch().move) {
      i32 slot = 0;
      const Event event = move == kSearch ? search_node(slot) : prepare(move);
      if (leader()) scratch().move = pick_move(event, slot);
      barrier();
    }
    if (leader()) scratch().donation_depth = Leader<Store>(store_).give_branches();
    barrier();
    if (scratch().donation_depth > 0) {
      copy(grid_.donation_steps + scratch().from, path(grid_), scratch().donation_depth);
    }
    if (block().busy) store_.suspend();
    if (leader()) Leader<Store>(store_).end_slice();
  }

 private:
  // One event may lead to another without a move: a split to a new node, and that to a failure.
  TURBO_INLINE Move pick_move(Event event, i32 slot) const {
    const Leader<Store> lead(store_);
    const Strategy& strategy = grid_.strategy;
    if (event == Event::kOutOfTime) return kStop;
    if (event == Event::kStable && block().dive > 0 && slot >= strategy.witness_begin) {
      event = lead.end_dive_early() ? Event::kNewNode : Event::kIdle;
    }
    if (event == Event::kStable) {
      if (slot == strategy.slot_count) return lead.claim_row();
      if (!lead.decide(slot)) return kStop;
      event = Event::kNewNode;
    }
    if (event == Event::kNewNode) {
      lead.assume_last_decision();
      if (lead.must_yield()) return kStop;
      if (lead.assume_cutoff()) return lead.open_node();
      event = Event::kFailed;
    }
    if (event == Event::kRecorded) lead.publish();
    if (event == Event::kCut) lead.note_cut();
    if (event == Event::kCut || event == Event::kFailed) lead.note_failure();
    const i32 skip_from = event == Event::kRecorded ? strategy.witness_begin : strategy.slot_count;
    Move move;
    if (event != Event::kIdle && lead.backtrack(skip_from, move)) return move;
    return lead.claim_subproblem();
  }

  // Propagates and, at a fixpoint, elects the slot to split.
  TURBO_INLINE Event search_node(i32& slot) const {
    const Strategy& strategy = grid_.strategy;
    if (leader()) call_election(grid_);
    const Imports imports = scratch().imports;
    if (imports != kNoImports && !impose_imports(store_, imports == kAllImports))
      return Event::kFailed;
    const Fixpoint result = propagate(store_);
    if (result == Fixpoint::kFailed) return Event::kFailed;
    if (result == Fixpoint::kOutOfTime) return Event::kOutOfTime;

    const bool diving = block().dive > 0;
    const bool saves = !diving && !block().rooted && grid_.trail_capacity == 0;
    if (saves) store_.save_subproblem_root();
    slot = elect(store_, diving ? nullptr : slot_failures(grid_));
    if (leader() && saves) block().rooted = true;
    return slot == strategy.slot_count && !diving && beyond_range() ? Event::kCut : Event::kStable;
  }

  TURBO_INLINE bool beyond_range() const {
    if (!kMayBeInfinite<typename Store::Bound>) return false;
    bool beyond = false;
    in_parallel(grid_.variable_count, [&](i32 v) { beyond |= !is_finite(store_.bounds()[2 * v]); });
    return count_votes(beyond) > 0;
  }

  // The moves that only copy.
  TURBO_INLINE Event prepare(Move move) const {
    const bool busy = block().busy;
    if (move == kResume && busy) store_.resume();
    if (move == kDive || move == kAdopt || move == kRecompute || move == kRelax) store_.load_root();
    if (move == kAdopt) adopt_path();
    if (move == kUndo) store_.undo(block().trail_size, scratch().from);
    if (move == kRecord) write_solution(scratch().row);
    if (move == kAdopt || move == kRecompute || move == kRelax) barrier();
    if (move == kAdopt || move == kRecompute) replay_path();
    if (move == kRelax) hold_variables(store_, scratch().row);
    barrier();
    return move == kRecord ? Event::kRecorded : busy ? Event::kNewNode : Event::kIdle;
  }

  TURBO_INLINE void adopt_path() const {
    in_parallel(block().depth, [&](i32 level) {
      const Decision step = grid_.spare_steps[scratch().from + level];
      path(grid_)[level] = level + 1 < block().depth ? step : step.opposite();
    });
  }

  // What was fixed on the way may have rested on imports that are not imposed again.
  TURBO_INLINE void replay_path() const {
    in_parallel(block().depth, [&](i32 level) {
      path(grid_)[level].first_unfixed = 0;
      store_.assume(path(grid_)[level].view, path(grid_)[level].bound);
    });
  }

  // LNS blocks read the row only once the leader has published it.
  TURBO_INLINE void write_solution(u32 row) const {
    i64* values = grid_.solutions + u64(row) * grid_.observed;
    in_parallel(grid_.observed, [&](i32 v) { poke<i64>(values[v], store_.bounds()[2 * v]); });
  }

  const Store store_;
  const Grid& grid_;
};

}  // namespace turbo

// Defines search_32_shared and the like. With 32 bits, four blocks must fit in 64 K registers.
#define TURBO_KERNEL(bits, place, in_shared_memory)                                   \
  extern "C" __global__ void __launch_bounds__(turbo::kMaxThreads,                    \
                                               bits == 32 ? 4 : 1 + in_shared_memory) \
      search_##bits##_##place(TURBO_ARGUMENT turbo::Grid grid) {                      \
    turbo::Search<turbo::Store<turbo::i##bits, in_shared_memory>>(grid).run_slice();  \
  }
