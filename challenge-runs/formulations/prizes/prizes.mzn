% Orienteering: the most prizes on a trip of limited length.
include "globals.mzn";
include "../places.inc";
int: n;
array[1..n, 1..n] of int: dist = array2d(1..n, 1..n, [between(i - 1, j - 1) | i, j in 1..n]);
array[1..n] of var 1..n: next;
constraint subcircuit(next) /\ next[1] != 1;
constraint sum(i in 1..n)(dist[i, next[i]]) <= 1500 + 20 * n;
solve maximize sum(i in 1..n)(draw(i, 3, 50) * (next[i] != i));
