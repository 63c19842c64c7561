% A permutation from lists of values.
include "all_different.mzn";
include "../../bounds/draw.inc";
int: n = 400;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n)(x[i] in {i} union {draw(i, k, n) | k in 1..8});
constraint all_different(x) :: domain;
solve :: int_search(x, input_order, indomain_min) satisfy;
