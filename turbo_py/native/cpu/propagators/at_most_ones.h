// At most one literal of a row holds: the binary clauses between them, in linear space.
#pragma once

#include "../../lists.h"
#include "../problem.h"
#include "../state/trail.h"

namespace turbo {

template <class T>
class AtMostOnes {
 public:
  explicit AtMostOnes(const Problem& problem) {
    const Rows& rows = problem.at_most_ones;
    i32 views = 0;
    literals_.build(rows.count, [&](auto add) {
      for (u32 row = 0, at = 0; row < rows.count; ++row) {
        for (const u32 end = at + rows.sizes[row]; at < end; ++at) {
          add(row, {rows.views[at], static_cast<const T*>(rows.bounds)[at]});
          views = greater(views, rows.views[at] + 1);
        }
      }
    });
    members_.build(views, [&](auto add) {
      for (u32 row = 0, begin = 0; row < rows.count; begin += rows.sizes[row++]) {
        const u32 end = begin + rows.sizes[row];
        for (u32 at = begin; at < end; ++at) add(literal(at).view, {at, begin, end});
      }
    });
  }

  bool has(i32 view) const { return !members_.find(view).empty(); }
  Literal<T> literal(u32 position) const { return literals_.at(position); }

  bool start(Trail<T>& trail) const {
    for (size_t view = 0; view < members_.keys(); ++view) {
      for (const Member& member : members_[view]) {
        if (trail.is_true(literal(member.position)) && !exclude(member, trail)) return false;
      }
    }
    return true;
  }

  bool propagate(const typename Trail<T>::Event& event, Trail<T>& trail) const {
    for (const Member& member : members_[event.view]) {
      const T bound = literal(member.position).bound;
      if (event.before < bound && bound <= event.after && !exclude(member, trail)) return false;
    }
    return true;
  }

 private:
  // A literal, and its row.
  struct Member {
    u32 position, begin, end;
  };

  bool exclude(Member member, Trail<T>& trail) const {
    const Cause cause{Cause::kAtMostOne, member.position};
    for (u32 at = member.begin; at < member.end; ++at) {
      if (at != member.position && !trail.set(!literal(at), cause)) return false;
    }
    return true;
  }

  Lists<Literal<T>> literals_;  // By row.
  Lists<Member> members_;
};

}  // namespace turbo
