include "count.mzn";

% The standard file limits the total of the counts, also where the cover lists a value twice.
predicate fzn_global_cardinality_reif(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of var int: count,
  var bool: b
) =
  b <-> forall (i in index_set(cover)) (count(xs, cover[i], count[i])) /\
    (card(array2set(cover)) < length(cover) \/ sum(count) <= length(xs));
