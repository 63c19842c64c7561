% A tour with short steps.
include "circuit.mzn";
int: n = 300;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n)(x[i] in i - 5..i + 5);
constraint circuit(x);
solve :: int_search(x, input_order, indomain_min) satisfy;
