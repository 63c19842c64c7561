include "turbo.mzn";

predicate fzn_inverse(array [int] of var int: f, array [int] of var int: invf) =
  turbo_inverse(array1d(f), turbo_first(index_set(f)), array1d(invf), turbo_first(index_set(invf)));
