% The sorted values are chosen first.
include "sort.mzn";
include "../../bounds/draw.inc";
int: n = 300;
array[1..n] of var 1..n: x;
array[1..n] of var 1..n: y;
constraint forall(i in 1..n)(x[i] in draw(i, 0, n)..draw(i, 0, n) + 30);
constraint sort(x, y);
solve :: int_search(y ++ x, input_order, indomain_min) satisfy;
