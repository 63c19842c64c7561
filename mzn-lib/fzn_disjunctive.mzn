include "turbo.mzn";

predicate fzn_disjunctive(array [int] of var int: start, array [int] of var int: duration) =
  turbo_disjunctive(array1d(start), array1d(duration), [true | s in start], 0);

% For constants, as in an output item.
test fzn_disjunctive(array [int] of int: start, array [int] of int: duration) =
  forall (d in duration) (d >= 0) /\
  forall (
    i, j in index_set(start)
    where i != j /\ duration[i] * duration[j] > 0
  ) (start[i] + duration[i] <= start[j] \/
    start[j] + duration[j] <= start[i]);
