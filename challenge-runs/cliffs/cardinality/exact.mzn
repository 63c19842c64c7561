% Each value is taken exactly five times.
include "global_cardinality.mzn";
int: n = 500;
array[1..n] of var 1..n div 5: x;
constraint global_cardinality(x, [v | v in 1..n div 5], [5 | v in 1..n div 5]);
solve :: int_search(x, input_order, indomain_min) satisfy;
