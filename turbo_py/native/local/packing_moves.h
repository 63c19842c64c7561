// Moves on the list and the shapes of a packing. Each returns whether it has made a packing for the
// graph to judge.
#pragma once

#include "local/skyline.h"
#include "local/wishes.h"

namespace turbo {

class PackingMoves {
 public:
  TURBO_INLINE PackingMoves(Memory& memory, const PackingModel& model, Assignment& values,
                            Random& random)
      : model_(model),
        values_(values),
        random_(random),
        skyline_(memory.cold, model, values),
        list_(memory, model.count),
        saved_(memory.state.take<i32>(model.count)),
        strain_(memory.state.take<i64>(1)) {}

  // No list is known that would give a certain solution, so it takes only the shapes from one.
  TURBO_INLINE void load(const i64* solution, bool is_saved) {
    for (i32 number = 0; number < model_.count; ++number) {
      const i32 choice = model_.rectangles[number].choice;
      list_.edit(number) = is_saved ? saved_[number] : number;
      if (choice >= 0) values_.set(choice, solution[choice]);
    }
    follow_shapes();
  }

  TURBO_INLINE void save() {
    for (i32 place = 0; place < model_.count; ++place) saved_[place] = list_.committed(place);
  }

  TURBO_INLINE i32 any_rectangle() { return random_.below(model_.count); }

  // It trades places in the list with another, or gets another shape.
  TURBO_INLINE bool reorder(i32 rectangle) {
    const i32 choice = model_.rectangles[rectangle].choice;
    if (choice >= 0 && random_.one_in(3)) {
      values_.set(choice, Wishes(values_, random_).away(choice).value);
      return follow_shapes();
    }
    i32 position = 0;
    while (list_[position] != rectangle) ++position;
    const i32 step =
        random_.one_in(2) ? random_.scale(model_.count - 1) : 1 + random_.below(model_.count - 1);
    const i32 other = random_.one_in(2) ? position + step : position - step;
    if (other < 0 || other >= model_.count) return false;
    exchange(list_.edit(position), list_.edit(other));
    return follow_shapes();
  }

  TURBO_OUTLINE bool follow_shapes() {
    trial_strain_ = skyline_.pack(list_);
    return is_packed_ = true;
  }

  // The change in the tie-breaker.
  TURBO_INLINE i64 strain() const { return is_packed_ ? trial_strain_ - *strain_ : 0; }

  // For all lanes, which must meet before they use it again.
  TURBO_INLINE void finish(bool commits) {
    list_.finish(commits);
    if (lanes::own() > 0) return;
    if (commits && is_packed_) *strain_ = trial_strain_;
    is_packed_ = false;
  }

 private:
  const PackingModel& model_;
  Assignment& values_;
  Random& random_;
  Skyline skyline_;
  Staged<i32> list_;
  i32* saved_;
  i64* strain_;
  i64 trial_strain_ = 0;
  bool is_packed_ = false;
};

}  // namespace turbo
