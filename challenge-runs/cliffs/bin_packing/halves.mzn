% Small items come first, and each bin must keep room for a large one.
include "bin_packing.mzn";
int: n = 200;
array[1..n] of int: w = [10 + 41 * (2 * i > n) + i mod 20 | i in 1..n];
array[1..n] of var 1..n div 2: bin;
constraint bin_packing(100, bin, w);
solve :: int_search(bin, input_order, indomain_min) satisfy;
