include "fzn_disjoint.mzn";
include "turbo.mzn";

predicate fzn_all_disjoint(array [int] of var set of int: xs) = turbo_all_disjoint(array1d(xs));

% For constants, as in an output item.
test fzn_all_disjoint(array [int] of set of int: xs) =
  sum (x in xs) (card(x)) = card(array_union(xs));
