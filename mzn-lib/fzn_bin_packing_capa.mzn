include "turbo.mzn";

predicate fzn_bin_packing_capa(
  array [int] of int: capacity,
  array [int] of var int: bin,
  array [int] of int: weight
) =
  turbo_bin_packing(
    array1d(capacity), array1d(bin), array1d(weight), turbo_first(index_set(capacity)), 0
  );

% For constants, as in an output item.
test fzn_bin_packing_capa(
  array [int] of int: capacity,
  array [int] of int: bin,
  array [int] of int: weight
) =
  array2set(bin) subset index_set(capacity) /\ forall (b in index_set(capacity)) (
    sum (i in index_set(bin) where bin[i] = b) (weight[i]) <= capacity[b]
  );
