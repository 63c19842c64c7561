% Optional tasks, as many as fit.
include "cumulative_opt.mzn";
include "../../bounds/draw.inc";
int: n = 300;
array[1..n] of int: d = [5 + draw(i, 0, 40) | i in 1..n];
array[1..n] of var opt 0..2000: s;
constraint cumulative(s, d, [draw(i, 1, 8) | i in 1..n], 20);
solve :: int_search([[1 - occurs(s[i]), deopt(s[i])][k] | i in 1..n, k in 1..2], input_order, indomain_min) satisfy;
