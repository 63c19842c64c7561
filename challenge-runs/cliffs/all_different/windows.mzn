% A permutation within windows.
include "all_different.mzn";
include "../../bounds/draw.inc";
int: n = 500;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n)(x[n + 1 - i] in i - draw(i, 0, 40)..i + draw(i, 1, 40));
constraint all_different(x);
solve :: int_search(x, input_order, indomain_min) satisfy;
