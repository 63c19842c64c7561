% Strip packing in which a piece may be turned. The roll runs along x.
include "globals.mzn";
include "../../bounds/draw.inc";
int: n;
array[1..n] of var bool: turned;
array[1..n] of var int: w = [if turned[i] then 5 + draw(i, 1, 50) else 5 + draw(i, 2, 50) endif | i in 1..n];
array[1..n] of var int: h = [if turned[i] then 5 + draw(i, 2, 50) else 5 + draw(i, 1, 50) endif | i in 1..n];
array[1..n] of var 0..55 * n: x;
array[1..n] of var 0..150: y;
var 0..55 * n: used;
constraint diffn(x, y, w, h) /\ cumulative(x, w, h, 150);
constraint forall(i in 1..n)(x[i] + w[i] <= used /\ y[i] + h[i] <= 150);
solve minimize used;
