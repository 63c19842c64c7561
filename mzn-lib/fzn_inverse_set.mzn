include "turbo.mzn";

predicate fzn_inverse_set(array [int] of var set of int: f, array [int] of var set of int: invf) =
  turbo_inverse_set(array1d(f), turbo_first(index_set(f)), array1d(invf), turbo_first(index_set(invf)));

% For constants, as in an output item.
test fzn_inverse_set(array [int] of set of int: f, array [int] of set of int: invf) =
  forall (i in index_set(f)) (f[i] = {j | j in index_set(invf) where i in invf[j]}) /\
  forall (x in invf) (x subset index_set(f));
