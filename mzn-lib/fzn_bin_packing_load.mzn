include "turbo.mzn";

predicate fzn_bin_packing_load(
  array [int] of var int: load,
  array [int] of var int: bin,
  array [int] of int: weight
) =
  turbo_bin_packing(array1d(load), array1d(bin), array1d(weight), turbo_first(index_set(load)), 1);

% For constants, as in an output item.
test fzn_bin_packing_load(
  array [int] of int: load,
  array [int] of int: bin,
  array [int] of int: weight
) =
  array2set(bin) subset index_set(load) /\ forall (b in index_set(load)) (
    sum (i in index_set(bin) where bin[i] = b) (weight[i]) = load[b]
  );
