% A chain of overlapping triples.
include "table.mzn";
include "../../bounds/draw.inc";
int: n = 400;
array[1..n] of var 1..30: x;
array[int, int] of int: triples = array2d(1..3000, 1..3, [draw(t, k, 30) | t in 1..3000, k in 1..3]);
constraint forall(i in 3..n)(table([x[i - 2], x[i - 1], x[i]], triples));
solve :: int_search(x, first_fail, indomain_min) satisfy;
