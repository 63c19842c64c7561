// Precedences that hold for one task only: those that a neighbourhood keeps of a schedule.
#pragma once

#include "../../lists.h"
#include "../problem.h"
#include "../state/trail.h"

namespace turbo {

template <class T>
class Precedences {
 public:
  // Between two views: from + length <= to.
  struct Edge {
    i32 from, to;
    T length;
  };

  Precedences() { release(); }

  void release() {
    edges_.build(0, [](auto) {});
  }

  // In place of any others. If they are in order of time, one pass each way is enough for them
  // alone. `listen` hears of each view whose events it needs.
  template <class Listen>
  bool hold(Span<const Precedence> precedences, Trail<T>& trail, Listen listen) {
    i64 variables = 0;
    for (const Precedence& each : precedences)
      variables = greater(variables, greater(each.earlier, each.later) + 1);
    edges_.build(2 * variables, [&](auto add) {
      for (const auto [earlier, later, length] : precedences) {
        add(2 * earlier, {i32(2 * earlier), i32(2 * later), T(length)});
        add(2 * later + 1, {i32(2 * later + 1), i32(2 * earlier + 1), T(length)});
      }
    });
    bool consistent = true;
    for (size_t i = 0; i < precedences.size(); ++i) {
      for (const i64 view :
           {2 * precedences[i].earlier, 2 * precedences[precedences.size() - 1 - i].later + 1}) {
        listen(view);
        consistent = consistent && follow(view, trail);
      }
    }
    return consistent;
  }

  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) const {
    return trail.low(event.view) != event.after || follow(event.view, trail);
  }

  const Edge& edge(u32 index) const { return edges_.at(index); }

 private:
  bool follow(i32 view, Trail<T>& trail) const {
    for (const Edge& edge : edges_.find(view)) {
      const Literal<T> pushed{edge.to, T(trail.low(view) + edge.length)};
      if (!trail.set(pushed, {Cause::kPrecedence, edges_.position(&edge)})) return false;
    }
    return true;
  }

  Lists<Edge> edges_;  // By the view that they leave.
};

}  // namespace turbo
