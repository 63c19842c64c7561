% Hundreds of rectangles, from the far corner.
include "diffn.mzn";
include "../../bounds/draw.inc";
int: n = 400;
array[1..n] of int: w = [10 + draw(i, 0, 40) | i in 1..n];
array[1..n] of int: h = [10 + draw(i, 1, 30) | i in 1..n];
array[1..n] of var 0..1500: x;
array[1..n] of var 0..1500: y;
constraint diffn(x, y, w, h);
solve :: int_search([[x[i], y[i]][k] | i in 1..n, k in 1..2], input_order, indomain_max) satisfy;
