% A longer one, by the fewest successors.
include "circuit.mzn";
int: n = 700;
array[1..n] of var 1..n: x;
constraint circuit(x);
solve :: int_search(x, first_fail, indomain_max) satisfy;
