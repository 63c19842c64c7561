% Rectangles in a narrow strip.
include "diffn.mzn";
include "../../bounds/draw.inc";
int: n = 200;
array[1..n] of int: w = [10 + draw(i, 0, 40) | i in 1..n];
array[1..n] of int: h = [10 + draw(i, 1, 30) | i in 1..n];
array[1..n] of var 0..50 * n: x;
array[1..n] of var 0..200: y;
constraint forall(i in 1..n)(y[i] + h[i] <= 200);
constraint diffn(x, y, w, h);
solve :: int_search([[x[i], y[i]][k] | i in 1..n, k in 1..2], input_order, indomain_min) satisfy;
