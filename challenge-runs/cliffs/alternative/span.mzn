% Each job spans three tasks in a row.
include "span.mzn";
include "../../bounds/draw.inc";
int: n = 100;
array[1..n] of var 0..1000: s;
array[1..n] of var 0..1000: d;
array[1..n, 1..3] of var opt 0..1000: part;
constraint forall(i in 1..n)(span(s[i], d[i], part[i, ..], [draw(i, k, 40) | k in 1..3]) /\ d[i] >= 100);
solve :: int_search(s ++ d, input_order, indomain_min) satisfy;
