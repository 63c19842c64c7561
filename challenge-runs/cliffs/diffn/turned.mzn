% Each rectangle may be turned.
include "diffn.mzn";
include "../../bounds/draw.inc";
int: n = 150;
array[1..n] of int: w = [10 + draw(i, 0, 40) | i in 1..n];
array[1..n] of int: h = [10 + draw(i, 1, 30) | i in 1..n];
array[1..n] of var 0..900: x;
array[1..n] of var 0..900: y;
array[1..n] of var 0..1: turned;
constraint diffn(x, y, [[w[i], h[i]][turned[i] + 1] | i in 1..n], [[h[i], w[i]][turned[i] + 1] | i in 1..n]);
solve :: int_search([[turned[i], x[i], y[i]][k] | i in 1..n, k in 1..3], input_order, indomain_min) satisfy;
