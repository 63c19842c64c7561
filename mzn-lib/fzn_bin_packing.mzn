include "turbo.mzn";

predicate fzn_bin_packing(int: capacity, array [int] of var int: bin, array [int] of int: weight) =
  if length(bin) = 0 then true else
    turbo_bin_packing(
      [capacity | b in lb_array(bin)..ub_array(bin)], array1d(bin), array1d(weight), lb_array(bin), 0
    )
  endif;

% For constants, as in an output item.
test fzn_bin_packing(int: capacity, array [int] of int: bin, array [int] of int: weight) =
  forall (b in array2set(bin)) (sum (i in index_set(bin) where bin[i] = b) (weight[i]) <= capacity);
