% The same as setups_by_pairs, as a list of orders. Only neighbours need a set-up.
include "globals.mzn";
include "../orders.inc";
array[ORDER] of var ORDER: order;
array[ORDER] of var 0..horizon: finish;
constraint all_different(order);
constraint finish[1] >= length[order[1]];
constraint forall(k in 2..n)(finish[k] >= finish[k - 1] + setup[order[k - 1], order[k]] + length[order[k]]);
solve minimize sum(k in ORDER)(weight[order[k]] * max(0, finish[k] - due[order[k]]));
