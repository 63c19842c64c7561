% Neighbours differ, and a third as many values as variables are used.
include "nvalue.mzn";
int: n = 300;
array[1..n] of var 1..n: x;
constraint forall(i in 2..n)(x[i] != x[i - 1]);
constraint nvalue(n div 3, x);
solve :: int_search(x, first_fail, indomain_min) satisfy;
