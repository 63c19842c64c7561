include "turbo.mzn";

predicate fzn_table_int_reif(
  array [int] of var int: xs,
  array [int, int] of int: tuples,
  var bool: b
) =
  if length(xs) = 0 then b = turbo_has_rows(tuples)
  else turbo_table_reif(array1d(xs), array1d(tuples), b) endif;
