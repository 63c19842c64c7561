include "turbo.mzn";
include "all_different.mzn";  % As the standard file does: models may rely on it.
include "increasing.mzn";

predicate fzn_sort(array [int] of var int: xs, array [int] of var int: ys) =
  turbo_sort(array1d(xs), array1d(ys));
