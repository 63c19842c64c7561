% Each variable has a window, and few values must meet them all.
include "nvalue.mzn";
include "../../bounds/draw.inc";
int: n = 300;
array[1..n] of var 1..n + 30: x;
var 1..n div 20: values;
constraint forall(i in 1..n)(x[i] in draw(i, 0, n)..draw(i, 0, n) + 20 + draw(i, 1, 9));
constraint nvalue(values, x);
solve :: int_search(x, input_order, indomain_min) satisfy;
