include "turbo.mzn";
include "global_cardinality.mzn";  % As the standard file does: models may rely on it.

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  turbo_all_different(array1d(xs), except);
