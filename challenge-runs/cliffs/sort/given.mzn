% The sorted values are given, and each variable has a window.
include "sort.mzn";
include "../../bounds/draw.inc";
int: n = 200;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n)(x[i] in draw(i, 0, n) - draw(i, 1, 40)..draw(i, 0, n) + draw(i, 2, 40));
constraint sort(x, sort([draw(i, 0, n) | i in 1..n]));
solve :: int_search(x, input_order, indomain_min) satisfy;
