% The sorted values rise strictly.
include "sort.mzn";
int: n = 200;
array[1..n] of var 1..n: x;
array[1..n] of var 1..n: y;
constraint forall(i in 2..n)(y[i - 1] < y[i]);
constraint sort(x, y);
solve :: int_search(x, input_order, indomain_min) satisfy;
