% The same as setups_by_position, by successors.
include "globals.mzn";
include "../orders.inc";
array[0..n] of var 0..n: next;
array[0..n] of var 0..horizon: start;
array[0..n, 0..n] of int: gap = array2d(0..n, 0..n, [if i * j = 0 then 0 else setup[i, j] endif | i, j in 0..n]);
constraint circuit(next);
constraint forall(i in ORDER)(start[next[i]] >= start[i] + length[i] + gap[i, next[i]]);
solve minimize sum(i in ORDER)(weight[i] * max(0, start[i] + length[i] - due[i]));
