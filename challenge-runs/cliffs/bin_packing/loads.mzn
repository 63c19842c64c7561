% Thirty bins get nearly equal loads, the largest item first.
include "bin_packing_load.mzn";
include "../../bounds/draw.inc";
int: n = 300;
array[1..n] of int: w = reverse(sort([10 + draw(i, 0, 50) | i in 1..n]));
array[1..n] of var 1..30: bin;
array[1..30] of var sum(w) div 30 - 3..sum(w) div 30 + 3: load;
constraint bin_packing_load(load, bin, w);
solve :: int_search(bin, first_fail, indomain_min) satisfy;
