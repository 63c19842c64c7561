% The shortest round trip, as a list of cities.
include "globals.mzn";
include "../places.inc";
int: n;
array[1..n, 1..n] of int: dist = array2d(1..n, 1..n, [between(i, j) | i, j in 1..n]);
array[1..n] of var 1..n: city;
constraint all_different(city) /\ city[1] = 1;
solve minimize sum(k in 1..n)(dist[city[k], city[k mod n + 1]]);
