% Each value is taken twice, and later variables need the lower ones.
include "global_cardinality.mzn";
include "../../bounds/draw.inc";
int: n = 800;
array[1..n] of var 1..n div 2: x;
constraint forall(i in 1..n)(x[i] <= (n + 1 - i) div 2 + draw(i, 0, 300));
constraint global_cardinality(x, [v | v in 1..n div 2], [2 | v in 1..n div 2]);
solve :: int_search(x, input_order, indomain_min) satisfy;
