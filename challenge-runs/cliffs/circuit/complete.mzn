% A tour of a complete graph.
include "circuit.mzn";
int: n = 400;
array[1..n] of var 1..n: x;
constraint circuit(x);
solve :: int_search(x, input_order, indomain_min) satisfy;
