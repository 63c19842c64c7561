include "turbo.mzn";
include "global_cardinality_low_up.mzn";  % As the standard file does: models may rely on it.

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  turbo_all_different(array1d(xs), except);

% For constants, as in an output item.
test fzn_alldifferent_except(array [int] of int: xs, set of int: except) =
  card(array2set(xs) diff except) = sum (x in xs) (not (x in except));
