// nvalue from below: variables whose intervals do not meet take different values. Where those are
// all the values that are allowed, no variable may lie between two of them (Beldiceanu, CP 2001).
#pragma once

#include "arguments.h"
#include "order.h"

namespace turbo {

// Arrays: the variables; the count of their values.
template <class T>
class DisjointIntervals final : public Global<T> {
 public:
  explicit DisjointIntervals(Arguments<T>& arguments)
      : views_(arguments.views()),
        count_(arguments.views()[0]),
        orders_{Order(views_.size()), Order(views_.size())} {
    this->watch_both_ways(views_);
    this->watched.push_back(count_ ^ 1);
  }

  bool propagate(Inferences<T>& now) override {
    const i64 least = find_chain(0, now);
    if (least > now.low(count_)) {
      need_chain(0, least, now);
      if (!now.infer(count_, least, now.listed())) return false;
    }
    if (least < now.high(count_)) return true;
    return find_chain(1, now) != least || (raise(0, now) && raise(1, now));
  }

 private:
  // A variable of a chain, and its upper bound on the chain's side.
  struct Link {
    i32 view;
    i64 high;
  };

  // The most disjoint intervals, each of which ends as early as it can. Returns their number.
  i64 find_chain(i32 side, Inferences<T>& now) {
    now.spend(6 * views_.size());
    std::vector<Link>& chain = chains_[side];
    chain.clear();
    for (const i32 i : orders_[side].by([&](i32 i) { return now.high(views_[i] ^ side); })) {
      const i32 view = views_[i] ^ side;
      if (chain.empty() || now.low(view) > chain.back().high)
        chain.push_back({view, now.high(view)});
    }
    return chain.size();
  }

  // Needs the first links of a chain to be disjoint.
  void need_chain(i32 side, size_t links, Inferences<T>& now) const {
    const std::vector<Link>& chain = chains_[side];
    for (size_t i = 1; i < links; ++i) {
      now.need(chain[i - 1].view ^ 1, -chain[i - 1].high);
      now.need(chain[i].view, chain[i - 1].high + 1);
    }
  }

  // Above some links of this side's chain, a variable must reach the rest of the other side's.
  bool raise(i32 side, Inferences<T>& now) const {
    const std::vector<Link>&lower = chains_[side], &upper = chains_[!side];
    now.spend(6 * views_.size());
    for (const i32 variable : views_) {
      const i32 view = variable ^ side;
      const auto is_below = [&](const Link& link) { return link.high < now.low(view); };
      const size_t below = first_unless(span_of(lower), is_below) - lower.data();
      const size_t above = lower.size() - below;
      // A variable above the whole chain has only just got there. The next run fails on it.
      if (above == 0 || -upper[above - 1].high <= now.low(view)) continue;
      need_chain(side, below, now);
      need_chain(!side, above, now);
      if (below > 0) {
        now.need(lower[below - 1].view ^ 1, -lower[below - 1].high);
        now.need(view, lower[below - 1].high + 1);
      }
      now.need(upper[above - 1].view ^ 1, -upper[above - 1].high);
      now.need(count_ ^ 1, -i64(lower.size()));
      if (!now.infer(view, -upper[above - 1].high, now.listed())) return false;
    }
    return true;
  }

  const Span<const i32> views_;
  const i32 count_;
  Order orders_[2];
  std::vector<Link> chains_[2];
};

}  // namespace turbo
