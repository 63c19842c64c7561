// Sweep pruning for diffn (Beldiceanu and Carlsson, CP 2001). Each rectangle forbids a region to
// the corner of each other one. A bound of a corner moves on while those regions cover its whole
// line.
#pragma once

#include "../ensure.h"
#include "order.h"
#include "rectangles.h"

namespace turbo {

// Arrays: the rectangles.
template <class T>
class Sweep final : public OnRectangles<T> {
 public:
  explicit Sweep(Arguments<T>& arguments)
      : OnRectangles<T>(arguments),
        orders_{Order(boxes_.size()), Order(boxes_.size())},
        witnesses_(boxes_.size()) {}

  bool propagate(Inferences<T>& now) override {
    this->read_all(now);
    list_obstacles(now);
    if (obstacles_[0].empty()) return true;
    for (i32 own = 0; own < i32(boxes_.size()); ++own) {
      const Box& box = boxes_[own];
      if (!this->counts(box) || (box[0].low == box[0].high && box[1].low == box[1].high)) continue;
      for (i32 direction = 0; direction < 4; ++direction) {
        if (!has_witness(own, direction, now) && !raise(own, direction, now)) return false;
      }
    }
    return true;
  }

  // The rule is the direction. The sweep is run again, as far as the literal asks.
  void explain(Note note, Literal<T> literal, const Past<T>& past) const override {
    const i32 own = note.item, direction = note.rule, axis = direction / 2;
    const Box box = this->read(own, past);
    const Line line = line_of(box, direction);
    regions_.clear();
    for (i32 other = 0; other < i32(boxes_.size()); ++other) {
      if (other != own) add_region(box, other, this->read(other, past), direction, line);
    }
    std::sort(regions_.begin(), regions_.end(), [](const Region& a, const Region& b) {
      return std::pair(a.across.low, a.owner) < std::pair(b.across.low, b.owner);
    });
    past.need(literal.view, line.along.low);
    past.need(corners_[!axis][own], line.across.low);
    past.need(corners_[!axis][own] ^ 1, -line.across.high);
    for (const i32 each : {0, 1}) past.need(sizes_[each][own], box[each].size);
    for (i64 at = line.along.low, gap; at < literal.bound;) {
      ensure(cover(at, line.across, gap), "a sweep cannot be repeated");
      const i64 next = lesser<i64>(end_of_cover(), literal.bound);
      i64 from = line.across.low;
      for (const Region* region : cover_) {
        const i64 to = lesser(region->across.high, line.across.high);
        const Interval<i64> along{at, next - 1};
        need_overlap(region->owner, axis, direction % 2 ? -along : along, box[axis].size, past);
        need_overlap(region->owner, !axis, {from, to}, box[!axis].size, past);
        from = to + 1;
      }
      at = next;
    }
  }

 private:
  using OnRectangles<T>::boxes_;
  using OnRectangles<T>::corners_;
  using OnRectangles<T>::sizes_;

  // A direction is twice an axis, plus one if the sweep runs down it. `along` is then negated.
  struct Line {
    Interval<i64> along, across;
  };

  struct Region {
    Interval<i64> along, across;
    i32 owner;
  };

  // A corner on a bound that no region forbids, and the rectangle's sizes when that was found.
  struct Witness {
    u64 along = 0, across = 0, sizes = ~0ULL;
  };

  static Line line_of(const Box& box, i32 direction) {
    const Extent &along = box[direction / 2], &across = box[1 - direction / 2];
    const Interval<i64> values{along.low, along.high};
    return {direction % 2 ? -values : values, {across.low, across.high}};
  }

  // The corners at which something of this size overlaps the other, wherever that is.
  static Interval<i64> forbidden(const Extent& other, i64 size) {
    return {other.high - size + 1, other.low + other.size - 1};
  }

  static bool meet(Interval<i64> a, Interval<i64> b) {
    return greater(a.low, b.low) <= lesser(a.high, b.high);
  }

  // Only a box that has little freedom on both axes forbids anything.
  void list_obstacles(Inferences<T>& now) {
    i64 largest[2] = {0, 0};
    for (const Box& box : boxes_) {
      for (const i32 axis : {0, 1}) largest[axis] = greater(largest[axis], box[axis].size);
    }
    const auto is_obstacle = [&](i32 i) {
      const Interval<i64> x = forbidden(boxes_[i][0], largest[0]),
                          y = forbidden(boxes_[i][1], largest[1]);
      return x.low <= x.high && y.low <= y.high && this->counts(boxes_[i]);
    };
    const auto keep_obstacles = [&](const std::vector<i32>& all, std::vector<i32>& kept) {
      kept.clear();
      std::copy_if(all.begin(), all.end(), std::back_inserter(kept), is_obstacle);
    };
    for (const i32 axis : {0, 1})
      keep_obstacles(orders_[axis].by([&](i32 i) { return boxes_[i][axis].high; }),
                     obstacles_[axis]);
    keep_obstacles(this->changed_, grown_);
    now.spend(16 * boxes_.size());
  }

  bool has_witness(i32 own, i32 direction, Inferences<T>& now) const {
    const Box& box = boxes_[own];
    const Line line = line_of(box, direction);
    const Witness& witness = witnesses_[own][direction];
    const i64 along = witness.along, across = witness.across;
    if (witness.sizes != u64(box[0].size + box[1].size) || along != line.along.low ||
        across < line.across.low || across > line.across.high)
      return false;
    const i32 axis = direction / 2;
    const i64 at = direction % 2 ? -along : along;
    now.spend(2 + 2 * grown_.size());
    return std::none_of(grown_.begin(), grown_.end(), [&](i32 other) {
      return other != own && meet(forbidden(boxes_[other][axis], box[axis].size), {at, at}) &&
             meet(forbidden(boxes_[other][!axis], box[!axis].size), {across, across});
    });
  }

  bool raise(i32 own, i32 direction, Inferences<T>& now) {
    const Box& box = boxes_[own];
    const Line line = line_of(box, direction);
    const i32 axis = direction / 2;
    regions_.clear();
    for (const i32 other : obstacles_[!axis]) {
      if (other != own) add_region(box, other, boxes_[other], direction, line);
    }
    now.spend(3 * obstacles_[0].size());
    i64 at = line.along.low, gap = 0;
    for (; at <= line.along.high && cover(at, line.across, gap); at = end_of_cover())
      now.spend(regions_.size());
    Witness& witness = witnesses_[own][direction];
    now.assign(witness.along, at);
    now.assign(witness.across, gap);
    now.assign(witness.sizes, box[0].size + box[1].size);
    return now.infer(corners_[axis][own] ^ direction % 2, at, {direction, own, 0});
  }

  void add_region(const Box& box, i32 other, const Box& obstacle, i32 direction, Line line) const {
    const i32 axis = direction / 2;
    const Interval<i64> values = forbidden(obstacle[axis], box[axis].size),
                        along = direction % 2 ? -values : values,
                        across = forbidden(obstacle[!axis], box[!axis].size);
    if (meet(along, line.along) && meet(across, line.across) && this->counts(obstacle))
      regions_.push_back({along, across, other});
  }

  // Whether the regions, which are in order across, forbid the whole line at this place. If so,
  // `cover_` has few that do. If not, `gap` is the middle of the widest gap, which tends to last.
  bool cover(i64 at, Interval<i64> line, i64& gap) const {
    cover_.clear();
    i64 free = line.low, settled = line.low, widest = 0;
    const auto note_gap = [&](i64 end) {
      if (end - free <= widest) return;
      widest = end - free;
      gap = free + widest / 2;
    };
    for (const Region& region : regions_) {
      if (at < region.along.low || at > region.along.high || region.across.high < free) continue;
      note_gap(region.across.low);
      // All but the last of the cover reach up to `settled`.
      if (!cover_.empty() && region.across.low <= settled) {
        cover_.pop_back();
      } else {
        settled = free;
      }
      cover_.push_back(&region);
      free = region.across.high + 1;
      if (free > line.high) break;
    }
    note_gap(line.high + 1);
    return widest == 0;
  }

  i64 end_of_cover() const {
    i64 end = kInfinity<i64>;
    for (const Region* region : cover_) end = lesser(end, region->along.high + 1);
    return end;
  }

  // Needs the other to overlap, on this axis, something of this size at any of these corners.
  void need_overlap(i32 other, i32 axis, Interval<i64> corners, i64 size,
                    const Past<T>& past) const {
    const i64 extent = past.low(sizes_[axis][other]);
    past.need(sizes_[axis][other], extent);
    past.need(corners_[axis][other], corners.high - extent + 1);
    past.need(corners_[axis][other] ^ 1, 1 - corners.low - size);
  }

  Order orders_[2];
  std::vector<i32> obstacles_[2];  // In the order of their regions on each axis.
  std::vector<i32> grown_;         // The obstacles that have changed.
  std::vector<std::array<Witness, 4>> witnesses_;
  mutable std::vector<Region> regions_;
  mutable std::vector<const Region*> cover_;
};

}  // namespace turbo
