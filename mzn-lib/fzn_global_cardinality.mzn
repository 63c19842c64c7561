include "turbo.mzn";
include "count.mzn";  % As the standard file does: models may rely on it.

% The standard decomposition limits the total of the counts, which is wrong if the cover lists a
% value twice.
predicate fzn_global_cardinality(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of var int: count
) =
  turbo_global_cardinality(xs, cover, count);

% For constants, as in an output item.
test fzn_global_cardinality(
  array [int] of int: xs,
  array [int] of int: cover,
  array [int] of int: count
) =
  forall (i in index_set(cover)) (sum (x in xs) (x = cover[i]) = count[i]);
