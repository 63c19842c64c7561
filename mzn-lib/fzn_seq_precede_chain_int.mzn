include "turbo.mzn";

predicate fzn_seq_precede_chain_int(array [int] of var int: xs) =
  turbo_precede_chain(turbo_tag(), [i | i in 1..length(xs)], array1d(xs)) /\
  forall (x in xs) (x <= length(xs));
