% Routing with one node for each visit to the depot. Rival customers are on different vehicles, and
% each vehicle that leaves has a cost.
include "globals.mzn";
include "../places.inc";
int: n;
int: vehicles = 2 + n div 8;
set of int: NODE = 1..n + vehicles;
array[NODE, NODE] of int: dist = array2d(NODE, NODE, [between(i * (i <= n), j * (j <= n)) | i, j in NODE]);
array[NODE] of var NODE: next;
array[NODE] of var 1..vehicles: vehicle;
array[NODE] of var 0..200: load;
constraint circuit(next);
constraint forall(v in 1..vehicles)(vehicle[n + v] = v /\ load[n + v] = 0);
constraint forall(i in NODE)(next[i] <= n ->
  vehicle[next[i]] = vehicle[i] /\ load[next[i]] = load[i] + [draw(j, 3, 30) | j in NODE][next[i]]);
constraint forall(i in 1..n div 4)(vehicle[2 * i - 1] != vehicle[2 * i]);
solve minimize sum(i in NODE)(dist[i, next[i]]) + 300 * sum(v in 1..vehicles)(next[n + v] <= n);
