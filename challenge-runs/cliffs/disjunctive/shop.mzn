% A flow shop with five machines.
include "disjunctive.mzn";
include "../../bounds/draw.inc";
int: n = 100;
array[1..n, 1..5] of int: d = array2d(1..n, 1..5, [draw(i, k, 40) | i in 1..n, k in 1..5]);
array[1..n, 1..5] of var 0..sum(d): s;
constraint forall(i in 1..n, k in 2..5)(s[i, k - 1] + d[i, k - 1] <= s[i, k]);
constraint forall(k in 1..5)(disjunctive(s[.., k], d[.., k]));
solve :: int_search(array1d(s), smallest, indomain_min) satisfy;
