% Equal tiles fill a floor exactly.
include "diffn.mzn";
int: n = 225;
array[1..n] of var 0..42: x;
array[1..n] of var 0..28: y;
constraint diffn(x, y, [3 | i in 1..n], [2 | i in 1..n]);
solve :: int_search([[x[i], y[i]][k] | i in 1..n, k in 1..2], input_order, indomain_min) satisfy;
