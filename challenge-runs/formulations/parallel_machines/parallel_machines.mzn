% Four machines with set-up times.
include "../orders.inc";
array[ORDER] of var 0..horizon: start;
array[ORDER] of var 1..4: machine;
constraint forall(i, j in ORDER where i < j)(machine[i] = machine[j] ->
  start[i] + length[i] + setup[i, j] <= start[j] \/ start[j] + length[j] + setup[j, i] <= start[i]);
var 0..horizon: makespan;
constraint forall(i in ORDER)(start[i] + length[i] <= makespan);
solve minimize makespan;
