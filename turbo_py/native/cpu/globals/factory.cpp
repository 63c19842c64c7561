// Makes the propagators that a problem lists.
#include "cells.h"
#include "connectivity.h"
#include "continuous.h"
#include "detectable_precedences.h"
#include "disjoint_intervals.h"
#include "edge_finding.h"
#include "element.h"
#include "hall_intervals.h"
#include "inverse.h"
#include "matching.h"
#include "non_overlap.h"
#include "packing.h"
#include "repeats.h"
#include "selection.h"
#include "small_table.h"
#include "subtours.h"
#include "successors.h"
#include "sweep.h"
#include "timetable.h"

namespace turbo {

template <template <class> class Kind, class T>
static void make(Arguments<T>& arguments, GlobalList<T>& list) {
  add_global<Kind<T>>(list, arguments);
}

template <class T>
GlobalList<T> make_globals(const Problem& problem, Arrays& arrays) {
  // In the order of Native, in constraints/targets/encoder.py.
  void (*const makers[])(Arguments<T>&, GlobalList<T>&) = {make_tables<T>,
                                                           make<ElementBounds, T>,
                                                           make<ElementValues, T>,
                                                           make<HallIntervals, T>,
                                                           make<Matching, T>,
                                                           make<Inverse, T>,
                                                           make<DisjointIntervals, T>,
                                                           make<Timetable, T>,
                                                           make<EdgeFinding, T>,
                                                           make<DetectablePrecedences, T>,
                                                           make<Subtours, T>,
                                                           make<Reachability, T>,
                                                           make<Connectivity, T>,
                                                           make<Successors, T>,
                                                           make<NonOverlap, T>,
                                                           make<Selection, T>,
                                                           make<Continuous, T>,
                                                           make<Repeats, T>,
                                                           make<Sweep, T>,
                                                           make<SortedCells, T>,
                                                           make<CountedCells, T>,
                                                           make<Packing, T>};
  GlobalList<T> list;
  for (Arguments<T> arguments(problem, arrays);
       arguments.position() != problem.globals + problem.globals_size;) {
    const i64 kind = arguments.word(), redundant = arguments.word();
    makers[kind](arguments, list);
    list.back()->redundant = redundant;
  }
  return list;
}

template GlobalList<i32> make_globals(const Problem&, Arrays&);
template GlobalList<i64> make_globals(const Problem&, Arrays&);

}  // namespace turbo
