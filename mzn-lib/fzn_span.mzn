include "turbo.mzn";

predicate fzn_span(
  var opt int: start, var int: duration, array [int] of var opt int: starts, array [int] of var int: durations
) =
  turbo_span(
    turbo_starts([start])[1], duration, occurs(start),
    turbo_starts(starts), array1d(durations), [occurs(s) | s in starts]
  );
