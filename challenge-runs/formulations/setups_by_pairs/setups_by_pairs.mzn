% One machine with set-up times, as a choice for each pair. Late orders cost money.
include "../orders.inc";
array[ORDER] of var 0..horizon: start;
constraint forall(i, j in ORDER where i < j)(
  start[i] + length[i] + setup[i, j] <= start[j] \/ start[j] + length[j] + setup[j, i] <= start[i]);
solve minimize sum(i in ORDER)(weight[i] * max(0, start[i] + length[i] - due[i]));
