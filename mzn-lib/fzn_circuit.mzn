include "turbo.mzn";
include "all_different.mzn";  % As the standard file does: models may rely on it.

predicate fzn_circuit(array [int] of var int: xs) =
  turbo_circuit(array1d(xs), turbo_first(index_set(xs)), 0);
