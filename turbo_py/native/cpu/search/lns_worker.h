// The search of one neighbourhood after another. A task's literals, precedences and cutoff become
// part of the root, which keeps clauses short; all that it learns is dropped afterwards. It proves
// nothing, and is free to find solutions that are no better than the incumbent.
#pragma once

#include "learner.h"

namespace turbo {

template <class T>
class LnsWorker final : public Learner<T> {
 public:
  LnsWorker(const Problem& problem, SharedState& shared) : Learner<T>(problem, shared) {}

  void begin(const SearchTask& task) override {
    this->start(task);
    this->step_ = {};
    if (stage_ == Stage::kLoading) return;
    this->activity_.backjump(-1);
    learning_.reset();
    stage_ = Stage::kFresh;
  }

 private:
  using Learner<T>::task_;
  using Learner<T>::learning_;
  using Learner<T>::network_;

  enum class Stage {
    kLoading,  // The problem's own root is not yet propagated.
    kFresh,    // It is, and the task has added nothing.
    kHolding,
    kTrying,  // A literal that may yield is being propagated.
  };

  bool prepare() override {
    if (stage_ == Stage::kLoading) this->commit();
    if (stage_ == Stage::kTrying) learning_.trust({tried()});
    const bool fresh = stage_ <= Stage::kFresh;
    stage_ = Stage::kHolding;
    if (fresh) {
      this->demand(task_.cutoff);
      for (held_ = 0; !task_.yielding && held_ < task_.literal_count; ++held_) {
        this->require(this->literal_of_task(held_));
      }
      if (task_.precedence_count)
        learning_.hold({task_.precedences, task_.precedences + task_.precedence_count});
      return false;
    }
    // Literals that yield are tried one by one, and dropped if they fail.
    const Trail<T>& trail = network_.trail();
    while (held_ < task_.literal_count) {
      const Literal<T> literal = this->literal_of_task(held_++);
      if (!trail.is_open(literal)) continue;
      stage_ = Stage::kTrying;
      before_trial_ = network_.mark();
      network_.assume(literal, {Cause::kGiven, 0});
      return false;
    }
    learning_.history().settle(trail.size());
    return true;
  }

  void refute() override {
    if (stage_ != Stage::kTrying) {
      this->report_.outcome = kRefuted;
      return;
    }
    network_.undo(before_trial_);
    stage_ = Stage::kHolding;
  }

  // A trial that creeps is dropped like one that fails.
  bool may_compact() override {
    if (stage_ != Stage::kTrying) return true;
    refute();
    return false;
  }

  Literal<T> tried() const { return this->literal_of_task(held_ - 1); }

  Stage stage_ = Stage::kLoading;
  i32 held_ = 0;  // This many of the task's literals have had their turn.
  Mark before_trial_{};
};

}  // namespace turbo
