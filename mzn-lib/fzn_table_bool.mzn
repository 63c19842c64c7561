include "turbo.mzn";

predicate fzn_table_bool(array [int] of var bool: xs, array [int, int] of bool: tuples) =
  if length(xs) = 0 then turbo_has_rows(tuples)
  else turbo_table(array1d(xs), [bool2int(cell) | cell in tuples]) endif;
