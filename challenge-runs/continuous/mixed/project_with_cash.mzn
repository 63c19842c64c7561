% A project on scarce crews, whose tasks may be hurried by overtime.
include "../draws.mzn";
include "cumulative.mzn";
int: n = 24;
set of int: Task = 1..n;
array [Task] of int: length = [2 + draw(1, t, 0) mod 8 | t in Task];
array [Task] of var 0..6 * n: start;
var 0..6 * n: finish;
array [Task] of var 0.0..9.0: overtime;
constraint forall (crew in 1..3) (cumulative(start, length, [draw(2, t, crew) mod 6 | t in Task], 11));
constraint forall (t in Task) (start[t] + length[t] <= finish);
constraint forall (t in 5..n) (
  let { int: before = 1 + draw(3, t, 0) mod (t - 1) } in
  start[before] + length[before] + amount(4, t, 0, 0, 5) - overtime[t] <= start[t]
  /\ start[before] + length[before] <= start[t]);
constraint sum(overtime) <= 14.5;
solve minimize 10.0 * finish + sum (t in Task) (amount(5, t, 0, 0, 1) * overtime[t]);
