include "turbo.mzn";

predicate fzn_bin_packing_capa(
  array [int] of int: capacity,
  array [int] of var int: bin,
  array [int] of int: weight
) =
  turbo_bin_packing(
    array1d(capacity), array1d(bin), array1d(weight), turbo_first(index_set(capacity)), 0
  );
