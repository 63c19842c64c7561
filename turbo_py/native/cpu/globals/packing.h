// For bin_packing. As in Shaw (CP 2004), each load is a total of items that may go into its bin,
// and the items that are left must fit into the bins, by Martello and Toth's bound L2. Those items
// must also be enough to fill the bins.
#pragma once

#include "arguments.h"
#include "subset_sums.h"

namespace turbo {

// Arrays: the loads; the weights, which are positive and rise; how many items each bin may get; for
// each of those in order, the item and the literal that it is in that bin.
template <class T>
class Packing final : public Global<T> {
 public:
  explicit Packing(Arguments<T>& arguments)
      : loads_(arguments.views()),
        weights_(arguments.array()),
        packed_(loads_.size()),
        states_(loads_.size(), ~0ULL),
        is_packed_(weights_.size()) {
    const Span<const i64> sizes = arguments.array(), items = arguments.array();
    const Span<const Literal<T>> literals = arguments.literals();
    entries_.build(loads_.size(), [&](auto add) {
      for (size_t bin = 0, at = 0; bin < loads_.size(); ++bin) {
        for (i64 n = 0; n < sizes[bin]; ++n, ++at) add(bin, {literals[at], i32(items[at])});
      }
    });
    this->watch_both_ways(loads_);
    this->watch(literals, true);
    this->watch(literals, false);
  }

  bool propagate(Inferences<T>& now) override {
    std::fill(is_packed_.begin(), is_packed_.end(), false);
    for (size_t bin = 0; bin < loads_.size(); ++bin) {
      if (has_changed(bin, now) && !fill(bin, now)) return false;
    }
    if (has_enough_bins(now)) return has_enough_items(now);
    for (size_t bin = 0; bin < loads_.size(); ++bin) need_contents(bin, 0, now);
    return now.fail(now.listed());
  }

 private:
  // With more room than this in a bin, its totals are not listed.
  static constexpr i64 kMaxRoom = 1 << 12;

  struct Entry {
    Literal<T> literal;
    i32 item;
  };

  // Also notes what is packed in the bin, and lists the entries that are open.
  bool has_changed(size_t bin, Inferences<T>& now) {
    now.spend(2 * entries_[bin].size());
    open_.clear();
    packed_[bin] = 0;
    for (const Entry& entry : entries_[bin]) {
      if (now.is_false(entry.literal)) continue;
      if (now.is_true(entry.literal)) {
        packed_[bin] += weights_[entry.item];
        is_packed_[entry.item] = true;
      } else {
        open_.push_back(&entry);
      }
    }
    // This falls with any change.
    const u64 state = open_.size() + now.high(loads_[bin]) - now.low(loads_[bin]);
    if (state == states_[bin]) return false;
    now.assign(states_[bin], state);
    return true;
  }

  bool fill(size_t bin, Inferences<T>& now) {
    const i32 load = loads_[bin];
    const Interval<i64> wanted{now.low(load) - packed_[bin], now.high(load) - packed_[bin]};
    if (open_.empty() || wanted.high < 0 || wanted.high > kMaxRoom) return true;
    SubsetSums& all = sums_[0];
    all.reset(wanted.high);
    add_share(0, 1, all, now);
    const i64 least = all.at_least(wanted.low), most = all.at_most(wanted.high);
    implied_.clear();
    if (least <= most) {
      sums_[0].reset(wanted.high);
      decide_share(0, 0, wanted, now);
    }
    if (implied_.empty() && least <= wanted.low && most == wanted.high) return true;

    need_contents(bin, wanted.high, now);
    now.need(load, now.low(load));
    const Note note = now.listed();
    return now.infer(load ^ 1, -packed_[bin] - most, note) &&
           now.infer(load, packed_[bin] + least, note) &&
           std::all_of(implied_.begin(), implied_.end(),
                       [&](Literal<T> literal) { return now.infer(literal, note); });
  }

  // A share of the open entries is each `stride`th, from the `first` on.
  void add_share(size_t first, size_t stride, SubsetSums& sums, Inferences<T>& now) const {
    for (size_t at = first; at < open_.size(); at += stride) sums.add(weights_[open_[at]->item]);
    now.spend((1 + open_.size() / stride) * (2 + sums.words()));
  }

  // Lists the items of a share that the bin must have, or cannot have. `sums_[depth]` has the
  // totals of all other shares. Only while those leave an item in doubt is the share halved.
  void decide_share(size_t first, size_t depth, Interval<i64> wanted, Inferences<T>& now) {
    const size_t stride = size_t(1) << depth;
    const SubsetSums& others = sums_[depth];
    const bool can_lack = others.meets(wanted);
    bool can_have = true;
    for (size_t at = first; can_have && at < open_.size(); at += stride) {
      const i64 weight = weights_[open_[at]->item];
      can_have = others.meets({wanted.low - weight, wanted.high - weight});
      now.spend(4);
    }
    if (can_lack && can_have) return;
    if (first + stride >= open_.size())
      return implied_.push_back(can_have ? open_[first]->literal : !open_[first]->literal);
    for (const size_t half : {0, 1}) {
      sums_[depth + 1] = others;
      add_share(first + (1 - half) * stride, 2 * stride, sums_[depth + 1], now);
      decide_share(first + half * stride, depth + 1, wanted, now);
    }
  }

  // Needs the bin's upper bound, the items that are in it, and those up to a weight that are not.
  void need_contents(size_t bin, i64 weight, Inferences<T>& now) const {
    now.need(loads_[bin] ^ 1, -now.high(loads_[bin]));
    for (const Entry& entry : entries_[bin]) {
      if (now.is_true(entry.literal)) now.need(entry.literal);
      if (weights_[entry.item] <= weight && now.is_false(entry.literal)) now.need(!entry.literal);
    }
  }

  // All bins count as the largest, and what is packed or lacking in each counts as one item.
  bool has_enough_bins(Inferences<T>& now) {
    i64 capacity = 0;
    for (const i32 load : loads_) capacity = greater(capacity, now.high(load));
    sizes_.clear();
    for (size_t bin = 0; bin < loads_.size(); ++bin)
      sizes_.push_back(packed_[bin] + capacity - now.high(loads_[bin]));
    std::sort(sizes_.begin(), sizes_.end());
    for (size_t item = 0; item < weights_.size(); ++item) {
      if (!is_packed_[item]) sizes_.push_back(weights_[item]);
    }
    std::inplace_merge(sizes_.begin(), sizes_.begin() + loads_.size(), sizes_.end());
    now.spend(12 * loads_.size() + 6 * weights_.size());

    // Each large item has its own bin. The small ones from some size on share the other bins, and
    // the gaps beside the large ones that have room for that size.
    const size_t small =
        std::upper_bound(sizes_.begin(), sizes_.end(), capacity / 2) - sizes_.begin();
    const i64 free_bins = i64(loads_.size()) - i64(sizes_.size() - small);
    i64 spare = free_bins * capacity;
    for (size_t next = small, large = small; next-- > 0 && spare >= 0;) {
      for (; large < sizes_.size() && sizes_[large] + sizes_[next] <= capacity; ++large)
        spare += capacity - sizes_[large];
      spare -= sizes_[next];
    }
    return spare >= 0;
  }

  // The bins that have little room can be filled only by light items, and each takes its own.
  bool has_enough_items(Inferences<T>& now) {
    lacking_.clear();
    for (size_t bin = 0; bin < loads_.size(); ++bin) {
      if (now.low(loads_[bin]) > packed_[bin])
        lacking_.push_back({now.high(loads_[bin]) - packed_[bin], bin});
    }
    std::sort(lacking_.begin(), lacking_.end());
    now.spend(12 * lacking_.size() + 2 * weights_.size());
    i64 spare_items = 0, spare_weight = 0;
    for (size_t at = 0, item = 0; at < lacking_.size(); ++at) {
      const auto [room, bin] = lacking_[at];
      for (; item < weights_.size() && weights_[item] <= room; ++item) {
        if (!is_packed_[item]) ++spare_items, spare_weight += weights_[item];
      }
      spare_weight -= now.low(loads_[bin]) - packed_[bin];
      if (--spare_items < 0 || spare_weight < 0) return now.fail(list_shortage(at + 1, now));
    }
    return true;
  }

  // Needs the first bins that are lacking, and the items that they would have room for to be gone.
  Note list_shortage(size_t bins, Inferences<T>& now) const {
    for (size_t at = 0; at < bins; ++at) {
      const i32 bin = lacking_[at].second;
      need_contents(bin, 0, now);
      now.need(loads_[bin], now.low(loads_[bin]));
    }
    for (size_t bin = 0; bin < loads_.size(); ++bin) {
      for (const Entry& entry : entries_[bin]) {
        if (weights_[entry.item] > lacking_[bins - 1].first) break;
        if (now.is_true(entry.literal)) now.need(entry.literal);
      }
    }
    return now.listed();
  }

  const Span<const i32> loads_;
  const Span<const i64> weights_;
  Lists<Entry> entries_;  // By bin.
  std::vector<i64> packed_, sizes_;
  std::vector<u64> states_;                   // In which each bin was last filled.
  std::vector<std::pair<i64, i32>> lacking_;  // Bins below their least load, after their room.
  std::vector<char> is_packed_;
  std::vector<const Entry*> open_;
  std::vector<Literal<T>> implied_;
  SubsetSums sums_[33];  // By the depth of a share.
};

}  // namespace turbo
