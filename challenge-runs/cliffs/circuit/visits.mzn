% A tour through every third node, and any others.
include "subcircuit.mzn";
int: n = 600;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n where i mod 3 = 0)(x[i] != i);
constraint subcircuit(x);
solve :: int_search(x, first_fail, indomain_min) satisfy;
