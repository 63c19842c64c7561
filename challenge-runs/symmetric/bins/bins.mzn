% Bin packing as an integer program.
include "../../bounds/draw.inc";
int: n = 24;
int: bins = 16;
array[1..n, 1..bins] of var 0..1: inside;
array[1..bins] of var 0..1: used;
constraint forall(i in 1..n)(sum(inside[i, ..]) = 1);
constraint forall(b in 1..bins)(sum(i in 1..n)((25 + draw(i, 0, 40)) * inside[i, b]) <= 100 * used[b]);
solve minimize sum(used);
