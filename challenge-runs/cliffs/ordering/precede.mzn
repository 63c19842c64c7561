% Values first appear in falling order.
include "value_precede_chain.mzn";
int: n = 300;
array[1..n] of var 1..100: x;
constraint x[n] = 1;
constraint value_precede_chain([100 - v | v in 0..99], x);
solve :: int_search(x, input_order, indomain_max) satisfy;
