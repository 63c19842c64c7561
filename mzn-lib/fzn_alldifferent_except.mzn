include "turbo.mzn";
include "global_cardinality_low_up.mzn";  % As the standard file does: models may rely on it.

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  % FlatZinc-JSON cannot hold an infinite set.
  if length(xs) > 0 /\ forall (x in xs) (has_bounds(x))
  then turbo_all_different(array1d(xs), except intersect lb_array(xs)..ub_array(xs))
  else turbo_all_different(array1d(xs), except) endif;

% For constants, as in an output item.
test fzn_alldifferent_except(array [int] of int: xs, set of int: except) =
  card(array2set(xs) diff except) = sum (x in xs) (not (x in except));
