include "all_disjoint.mzn";
include "turbo.mzn";

predicate fzn_partition_set(array [int] of var set of int: xs, set of int: universe) =
  turbo_partition_set(array1d(xs), universe);

% For constants, as in an output item.
test fzn_partition_set(array [int] of set of int: xs, set of int: universe) =
  array_union(xs) = universe /\ sum (x in xs) (card(x)) = card(universe);
