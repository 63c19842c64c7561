include "turbo.mzn";

predicate fzn_table_bool_reif(
  array [int] of var bool: xs,
  array [int, int] of bool: tuples,
  var bool: b
) =
  if length(xs) = 0 then b = turbo_has_rows(tuples)
  else turbo_table_reif(array1d(xs), [bool2int(cell) | cell in tuples], b) endif;
