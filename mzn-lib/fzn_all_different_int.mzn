include "turbo.mzn";

predicate fzn_all_different_int(array [int] of var int: xs) =
  if length(xs) > 2 then turbo_all_different(xs, {})
  else forall (i, j in index_set(xs) where i < j) (xs[i] != xs[j]) endif;

% For constants, as in an output item.
test fzn_all_different_int(array [int] of int: xs) =
  card(array2set(xs)) = length(xs);
