include "turbo.mzn";

predicate fzn_alternative(
  var opt int: span_start, var int: span_duration,
  array [int] of var opt int: start, array [int] of var int: duration
) =
  turbo_alternative(
    turbo_starts([span_start])[1], span_duration, occurs(span_start),
    turbo_starts(start), array1d(duration), [occurs(s) | s in start]
  );
