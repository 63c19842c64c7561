% Partners who are not neighbours.
include "inverse.mzn";
int: n = 500;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n)(x[i] != i /\ x[i] != i + 1);
constraint inverse(x, x);
solve :: int_search(x, input_order, indomain_min) satisfy;
