% The shortest round trip through n towns. For `circuit`.
include "circuit.mzn";

int: n;
array [1..n] of int: east = [(i * i * 37 + i * 11) mod 101 | i in 1..n];
array [1..n] of int: north = [(i * i * 53 + i * 29) mod 97 | i in 1..n];
array [1..n, 1..n] of int: distance =
  array2d(1..n, 1..n, [abs(east[i] - east[j]) + abs(north[i] - north[j]) | i, j in 1..n]);

array [1..n] of var 1..n: next;
array [1..n] of var int: leg = [distance[i, next[i]] | i in 1..n];
constraint circuit(next);

solve :: int_search(leg ++ next, first_fail, indomain_min) minimize sum(leg);
