include "turbo.mzn";

predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs) =
  if before = after then
    forall (x in xs) (x != after)
  else
    turbo_precede_chain(turbo_tag(), [before, after], array1d(xs))
  endif;
