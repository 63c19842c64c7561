include "turbo.mzn";

predicate fzn_diffn_nonstrict(
  array [int] of var int: x,
  array [int] of var int: y,
  array [int] of var int: dx,
  array [int] of var int: dy
) =
  turbo_diffn(array1d(x), array1d(y), array1d(dx), array1d(dy), 0);
