% The counts are variables, with least values.
include "global_cardinality.mzn";
int: n = 400;
array[1..n] of var 1..n div 4: x;
array[1..n div 4] of var 3..n: counts;
constraint global_cardinality(x, [v | v in 1..n div 4], counts);
solve :: int_search(x, input_order, indomain_max) satisfy;
