% The solver sorts the tuples and drops the impossible ones, far faster than flattening would.
predicate turbo_table(array [int] of var int: xs, array [int] of int: tuples);

predicate fzn_table_int(array [int] of var int: xs, array [int, int] of int: tuples) =
  if length(xs) = 0 then true else turbo_table(xs, array1d(tuples)) endif;
