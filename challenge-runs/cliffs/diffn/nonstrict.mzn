% Some rectangles have no area.
include "diffn_nonstrict.mzn";
include "../../bounds/draw.inc";
int: n = 150;
array[1..n] of int: w = [10 * (draw(i, 0, 5) - 1) | i in 1..n];
array[1..n] of int: h = [10 + draw(i, 1, 30) | i in 1..n];
array[1..n] of var 0..900: x;
array[1..n] of var 0..900: y;
constraint diffn_nonstrict(x, y, w, h);
solve :: int_search([[x[i], y[i]][k] | i in 1..n, k in 1..2], input_order, indomain_min) satisfy;
