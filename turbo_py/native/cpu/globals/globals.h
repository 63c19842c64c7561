// Schedules the propagators of the global constraints, and keeps the reasons for what they infer.
//
// A redundant one runs only while it has credit. Being woken earns it a little, and success more.
// Running costs it what it spends. So one that finds nothing takes a bounded share of the time.
#pragma once

#include "global.h"
#include "reserve.h"

namespace turbo {

// The propagators before their first run, with all that their copies share.
template <class T>
struct GlobalPrototypes {
  GlobalPrototypes(const Problem& problem, const Trail<T>& root)
      : list(make_globals<T>(problem, arrays)) {
    i32 views = 0;
    for (const auto& global : list) {
      std::vector<i32>& watched = global->watched;
      const auto is_fixed = [&](i32 view) { return root.low(view) == root.high(view); };
      watched.erase(std::remove_if(watched.begin(), watched.end(), is_fixed), watched.end());
      std::sort(watched.begin(), watched.end());
      watched.erase(std::unique(watched.begin(), watched.end()), watched.end());
      if (!watched.empty()) views = greater(views, watched.back() + 1);
    }
    readers.build(views, [&](auto add) {
      for (size_t index = 0; index < list.size(); ++index) {
        for (const i32 view : list[index]->watched) add(view, 2 * index + list[index]->redundant);
      }
    });
    for (const auto& global : list) std::vector<i32>().swap(global->watched);
  }

  Arrays arrays;
  GlobalList<T> list;
  Lists<i32> readers;  // By view: twice a propagator's number, plus one if it is redundant.
};

template <class T>
class Globals {
 public:
  Globals(const Problem& problem, const GlobalPrototypes<T>& prototypes, Trail<T>& trail)
      : now_(trail),
        credits_(prototypes.list.size(), kMaxCredit),
        reserve_(problem.reserve_ticks, credits_.size()),
        readers_(prototypes.readers),
        queues_{Queue(credits_.size()), Queue(credits_.size())} {
    for (const auto& prototype : prototypes.list) {
      queues_[prototype->redundant].push(globals_.size());
      globals_.push_back(prototype->copy(*prototype));
    }
  }

  bool has(i32 view) const { return !readers_.find(view).empty(); }
  Reserve& reserve() { return reserve_; }
  bool idle() const { return queues_[0].empty() && queues_[1].empty(); }

  void notify(i32 view) {
    for (const i32 reader : readers_[view]) queues_[reader & 1].push(reader / 2);
  }

  // For the audit: they never run again.
  void rest_redundant() { std::fill(credits_.begin(), credits_.end(), -kInfinity<i64>); }

  // Sets `ticks` to what it has cost.
  bool run_next(i64& ticks) {
    const bool redundant = queues_[0].empty();
    const i32 index = now_.running_ = queues_[redundant].pop();
    i64& credit = credits_[index];
    const bool is_in_debt = redundant && (credit += kWakeCredit) < 0;
    if (is_in_debt && !reserve_.pays_for(index)) return true;
    const size_t notes = now_.notes_.size();
    const bool consistent = globals_[index]->propagate(now_);
    ticks = std::exchange(now_.operations_, 0) / kOperationsPerTick;
    const i64 reward = !consistent                  ? kFailureCredit
                       : now_.notes_.size() > notes ? kPruningCredit
                                                    : 0;
    if (is_in_debt) reserve_.pay(index, ticks + 1, reward > 0, !consistent);
    credit = lesser(credit + reward - (is_in_debt ? 0 : ticks + 1), kMaxCredit);
    return consistent;
  }

  void explain(u32 inference, Literal<T> literal, const Past<T>& past) const {
    const auto& [index, note] = now_.notes_[inference];
    if (note.rule != Note::kListed) return globals_[index]->explain(note, literal, past);
    for (i64 at = note.item; at < note.value; ++at) past.need(now_.literals_[at]);
  }

  InferenceMark mark() const {
    return {u32(now_.notes_.size()), u32(now_.literals_.size()), u32(now_.words_.size())};
  }

  void undo(InferenceMark mark) {
    for (auto& words = now_.words_; words.size() > mark.words; words.pop_back()) {
      *words.back().first = words.back().second;
    }
    drop_reasons(mark);
    for (Queue& queue : queues_) queue.clear();
  }

  void drop_reasons(InferenceMark since) {
    now_.notes_.resize(lesser<size_t>(since.notes, now_.notes_.size()));
    now_.literals_.resize(now_.closed_ = lesser<size_t>(since.literals, now_.literals_.size()));
  }

  // Makes all changes permanent.
  void forget() {
    now_.words_.clear();
    drop_reasons({});
  }

 private:
  static constexpr i64 kOperationsPerTick = 12;
  // In ticks.
  static constexpr i64 kWakeCredit = 2, kPruningCredit = 50, kFailureCredit = 3000;
  static constexpr i64 kMaxCredit = 20'000;

  Inferences<T> now_;
  GlobalList<T> globals_;
  std::vector<i64> credits_;
  Reserve reserve_;
  Lists<i32> readers_;
  Queue queues_[2];
};

}  // namespace turbo
