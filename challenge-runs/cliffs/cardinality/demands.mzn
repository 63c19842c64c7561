% The upper half of the values must be taken twice.
include "global_cardinality_low_up.mzn";
int: n = 400;
array[1..n] of var 1..n: x;
constraint global_cardinality_low_up(x, [v | v in n div 2 + 1..n], [2 | v in 1..n div 2], [n | v in 1..n div 2]);
solve :: int_search(x, input_order, indomain_min) satisfy;
