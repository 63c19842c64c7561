% A magic sequence.
include "global_cardinality.mzn";
int: n = 300;
array[1..n] of var 0..n - 1: x;
constraint global_cardinality(x, [v | v in 0..n - 1], x);
constraint sum(i in 1..n)((i - 1) * x[i]) = n;
solve :: int_search(x, first_fail, indomain_min) satisfy;
