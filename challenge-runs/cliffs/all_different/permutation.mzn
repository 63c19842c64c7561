% A permutation.
include "all_different.mzn";
int: n = 800;
array[1..n] of var 1..n: x;
constraint all_different(x);
solve :: int_search(x, first_fail, indomain_min) satisfy;
