include "turbo.mzn";

% An absent task uses nothing.
predicate fzn_cumulative_opt(
  array [int] of var opt int: start,
  array [int] of var int: duration,
  array [int] of var int: resource,
  var int: capacity
) =
  turbo_cumulative(
    turbo_starts(start),
    array1d(duration),
    [occurs(start[i]) * resource[i] | i in index_set(start)],
    capacity
  );
