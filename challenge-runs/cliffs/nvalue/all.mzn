% As many values as variables, from the top.
include "nvalue.mzn";
int: n = 400;
array[1..n] of var 1..n: x;
constraint nvalue(n, x);
solve :: int_search(x, first_fail, indomain_max) satisfy;
