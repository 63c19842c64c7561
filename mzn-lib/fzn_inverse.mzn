include "turbo.mzn";

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  turbo_inverse(array1d(f), turbo_first(index_set(f)), array1d(invf), turbo_first(index_set(invf)));

% For constants, as in an output item.
test fzn_inverse(array [int] of int: f, array [int] of int: invf) =
  length(f) = length(invf) /\
  forall (i in index_set(f)) (if f[i] in index_set(invf) then invf[f[i]] = i else false endif);
