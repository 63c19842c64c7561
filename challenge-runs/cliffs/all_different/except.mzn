% Only zero may repeat.
include "alldifferent_except_0.mzn";
int: n = 400;
array[1..n] of var 0..n div 2: x;
constraint alldifferent_except_0(x);
solve :: int_search(x, input_order, indomain_max) satisfy;
