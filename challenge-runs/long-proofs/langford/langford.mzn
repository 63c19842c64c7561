% Two of each number in a row, with k others between the two k's. For 14 there is no such row.
include "alldifferent.mzn";
int: n = 14;
array[1..n] of var 1..2 * n: first;

constraint forall(k in 1..n)(first[k] + k + 1 <= 2 * n);
constraint alldifferent(first ++ [first[k] + k + 1 | k in 1..n]);
constraint 2 * first[n] <= n;
solve :: int_search(reverse(first), input_order, indomain_min) satisfy;
