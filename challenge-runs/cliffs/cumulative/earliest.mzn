% The task that can start first comes next.
include "cumulative.mzn";
include "../../bounds/draw.inc";
int: n = 400;
array[1..n] of int: d = [5 + draw(i, 0, 40) | i in 1..n];
array[1..n] of var 0..sum(d): s;
constraint cumulative(s, d, [draw(i, 1, 8) | i in 1..n], 20);
solve :: int_search(s, smallest, indomain_min) satisfy;
