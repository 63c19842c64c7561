% All abscissae come before all ordinates.
include "diffn.mzn";
include "../../bounds/draw.inc";
int: n = 200;
array[1..n] of int: w = [10 + draw(i, 0, 40) | i in 1..n];
array[1..n] of int: h = [10 + draw(i, 1, 30) | i in 1..n];
array[1..n] of var 0..900: x;
array[1..n] of var 0..40 * n: y;
constraint diffn(x, y, w, h);
solve :: int_search(x ++ y, input_order, indomain_min) satisfy;
