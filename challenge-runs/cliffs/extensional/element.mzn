% A permutation that is its own inverse, by array access.
int: n = 200;
array[1..n] of var 1..n: x;
constraint forall(i in 1..n)(x[x[i]] = i /\ x[i] != i);
solve :: int_search(x, input_order, indomain_min) satisfy;
