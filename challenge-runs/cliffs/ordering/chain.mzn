% Values first appear in order, and the last is large.
include "seq_precede_chain.mzn";
int: n = 500;
array[1..n] of var 1..n: x;
constraint x[n] = n div 2;
constraint seq_precede_chain(x);
solve :: int_search(x, input_order, indomain_min) satisfy;
