include "turbo.mzn";

predicate fzn_disjunctive_strict(array [int] of var int: start, array [int] of var int: duration) =
  turbo_disjunctive(array1d(start), array1d(duration), [true | s in start], 1);
