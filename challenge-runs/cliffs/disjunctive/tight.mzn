% Tasks fill a machine exactly.
include "disjunctive.mzn";
include "../../bounds/draw.inc";
int: n = 400;
array[1..n] of int: d = [5 + draw(i, 0, 40) | i in 1..n];
array[1..n] of var 0..sum(d): s;
constraint forall(i in 1..n)(s[i] + d[i] <= sum(d));
constraint disjunctive(s, d);
solve :: int_search(s, input_order, indomain_min) satisfy;
