include "turbo.mzn";

predicate fzn_table_int(array [int] of var int: xs, array [int, int] of int: tuples) =
  if length(xs) = 0 then turbo_has_rows(tuples)
  else turbo_table(array1d(xs), array1d(tuples)) endif;
