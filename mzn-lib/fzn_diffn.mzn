include "turbo.mzn";

predicate fzn_diffn(
  array [int] of var int: x,
  array [int] of var int: y,
  array [int] of var int: dx,
  array [int] of var int: dy
) =
  turbo_diffn(array1d(x), array1d(y), array1d(dx), array1d(dy), 1);

% For constants, as in an output item.
test fzn_diffn(
  array [int] of int: x,
  array [int] of int: y,
  array [int] of int: dx,
  array [int] of int: dy
) =
  not exists (i, j in index_set(x) where i < j) (
    x[j] < x[i] + dx[i] /\ x[i] < x[j] + dx[j] /\ y[j] < y[i] + dy[i] /\ y[i] < y[j] + dy[j]
  );
