% Each value is taken two to four times.
include "global_cardinality_low_up_closed.mzn";
int: n = 600;
array[1..n] of var 1..n div 3: x;
constraint global_cardinality_low_up_closed(x, [v | v in 1..n div 3], [2 | v in 1..n div 3], [4 | v in 1..n div 3]);
solve :: int_search(x, first_fail, indomain_min) satisfy;
