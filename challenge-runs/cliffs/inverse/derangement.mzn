% A permutation without a fixed point, and its inverse.
include "inverse.mzn";
int: n = 400;
array[1..n] of var 1..n: x;
array[1..n] of var 1..n: y;
constraint forall(i in 1..n)(x[i] != i);
constraint inverse(x, y);
solve :: int_search(x, first_fail, indomain_min) satisfy;
