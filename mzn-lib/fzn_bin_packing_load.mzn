include "turbo.mzn";

predicate fzn_bin_packing_load(
  array [int] of var int: load,
  array [int] of var int: bin,
  array [int] of int: weight
) =
  turbo_bin_packing(array1d(load), array1d(bin), array1d(weight), turbo_first(index_set(load)), 1);
