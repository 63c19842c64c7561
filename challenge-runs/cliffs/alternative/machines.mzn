% Each task runs on one of four machines.
include "alternative.mzn";
include "disjunctive_opt.mzn";
include "../../bounds/draw.inc";
int: n = 100;
array[1..n] of var 0..40 * n: s;
array[1..n] of var 1..40: d;
array[1..n, 1..4] of var opt 0..40 * n: on;
constraint forall(i in 1..n)(alternative(s[i], d[i], on[i, ..], [draw(i, k, 40) | k in 1..4]));
constraint forall(k in 1..4)(disjunctive(on[.., k], [draw(i, k, 40) | i in 1..n]));
solve :: int_search([[d[i], s[i]][k] | i in 1..n, k in 1..2], input_order, indomain_min) satisfy;
