include "turbo.mzn";
include "count_fn.mzn";  % As the standard file does: models may rely on it.

predicate fzn_global_cardinality_low_up(
  array [int] of var int: xs,
  array [int] of int: cover,
  array [int] of int: lower_bound,
  array [int] of int: upper_bound
) =
  if exists (i in index_set(cover)) (max(lower_bound[i], 0) > min(upper_bound[i], length(xs)))
  then false else
    let {
      array [int] of int: binding =
        [i | i in index_set(cover) where lower_bound[i] > 0 \/ upper_bound[i] < length(xs)];
    } in turbo_global_cardinality(xs, [cover[i] | i in binding], [
      let { var max(lower_bound[i], 0)..min(upper_bound[i], length(xs)): n; } in n | i in binding
    ])
  endif;

% For constants, as in an output item.
test fzn_global_cardinality_low_up(
  array [int] of int: xs,
  array [int] of int: cover,
  array [int] of int: lower_bound,
  array [int] of int: upper_bound
) =
  forall (i in index_set(cover)) (sum (x in xs) (x = cover[i]) in lower_bound[i]..upper_bound[i]);
