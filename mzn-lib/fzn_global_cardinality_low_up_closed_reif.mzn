include "global_cardinality_low_up.mzn";

% The standard file adds up the bounds, which is wrong if the cover lists a value twice.
predicate fzn_global_cardinality_low_up_closed_reif(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of int: lower_bound,
  array [int] of int: upper_bound,
  var bool: b
) =
  b <-> forall (x in xs) (x in array2set(cover)) /\
    global_cardinality(xs, cover, lower_bound, upper_bound);
