% Bins of different sizes.
include "bin_packing_capa.mzn";
include "../../bounds/draw.inc";
int: n = 400;
array[1..n] of int: w = [10 + draw(i, 0, 50) | i in 1..n];
int: bins = sum(w) div 130;
array[1..n] of var 1..bins: bin;
constraint bin_packing_capa([100 + draw(b, 1, 100) | b in 1..bins], bin, w);
solve :: int_search(bin, first_fail, indomain_max) satisfy;
