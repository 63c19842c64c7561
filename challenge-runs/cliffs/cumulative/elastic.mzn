% Durations and usages are variables.
include "cumulative.mzn";
include "../../bounds/draw.inc";
int: n = 300;
array[1..n] of var 0..20 * n: s;
array[1..n] of var 1..40: d;
array[1..n] of var 1..8: r;
constraint forall(i in 1..n)(d[i] * r[i] >= 10 + draw(i, 0, 90));
constraint cumulative(s, d, r, 20);
solve :: int_search([[d[i], r[i], s[i]][k] | i in 1..n, k in 1..3], input_order, indomain_min) satisfy;
