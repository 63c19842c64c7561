% Exactly half as many values as variables, on wide domains.
include "nvalue.mzn";
int: n = 300;
array[1..n] of var 1..1000000: x;
constraint nvalue(n div 2, x);
solve :: int_search(x, input_order, indomain_min) satisfy;
