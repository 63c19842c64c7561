% A long word whose total is a multiple of 97.
include "regular.mzn";
int: n = 500;
array[1..n] of var 1..10: x;
constraint regular(x, 97, 10, array2d(1..97, 1..10, [(q + v - 1) mod 97 + 1 | q in 1..97, v in 1..10]), 1, {1});
solve :: int_search(x, input_order, indomain_min) satisfy;
