% First fit, with a tenth to spare.
include "bin_packing.mzn";
include "../../bounds/draw.inc";
int: n = 500;
array[1..n] of int: w = [10 + draw(i, 0, 50) | i in 1..n];
array[1..n] of var 1..sum(w) div 90: bin;
constraint bin_packing(100, bin, w);
solve :: int_search(bin, input_order, indomain_min) satisfy;
