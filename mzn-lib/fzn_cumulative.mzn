% The standard decomposition takes a constraint for each task and time step, however many there are.
predicate turbo_cumulative(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: usage,
  var int: capacity
);

predicate fzn_cumulative(
  array [int] of var int: start,
  array [int] of var int: duration,
  array [int] of var int: usage,
  var int: capacity
) = turbo_cumulative(start, duration, usage, capacity);
