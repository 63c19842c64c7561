% A tour of some nodes.
include "subcircuit.mzn";
int: n = 200;
array[1..n] of var 1..n: x;
constraint subcircuit(x);
solve :: int_search(x, input_order, indomain_max) satisfy;
