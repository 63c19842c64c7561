% Each variable has a list of values, and most values must be used.
include "nvalue.mzn";
include "../../bounds/draw.inc";
int: n = 300;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n)(x[i] in {i} union {draw(i, k, n) | k in 1..8});
constraint nvalue(n - 20, x);
solve :: int_search(x, input_order, indomain_min) satisfy;
