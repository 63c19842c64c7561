% Rows in strictly rising order.
include "lex_less.mzn";
int: n = 40;
array[1..n, 1..n] of var 0..3: x;
constraint forall(i in 2..n)(lex_less(x[i - 1, ..], x[i, ..]));
solve :: int_search(array1d(x), input_order, indomain_max) satisfy;
