include "turbo.mzn";

predicate fzn_disjunctive_strict_opt(
  array [int] of var opt int: start,
  array [int] of var int: duration
) =
  turbo_disjunctive(turbo_starts(start), array1d(duration), [occurs(s) | s in start], 1);

% For constants, as in an output item.
test fzn_disjunctive_strict_opt(array [int] of opt int: start, array [int] of int: duration) =
  forall (d in duration) (d >= 0) /\
  forall (
    i, j in index_set(start)
    where i != j /\ occurs(start[i]) /\ occurs(start[j])
  ) (deopt(start[i]) + duration[i] <= deopt(start[j]) \/
    deopt(start[j]) + duration[j] <= deopt(start[i]));
