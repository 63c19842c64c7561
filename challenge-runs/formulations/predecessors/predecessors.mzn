% Routing with time windows. Loads go along successors, and times along predecessors.
include "globals.mzn";
include "../places.inc";
int: n;
int: vehicles = 2 + n div 5;
set of int: NODE = 1..n + 2 * vehicles;
array[NODE, NODE] of int: dist = array2d(NODE, NODE, [between(i * (i <= n), j * (j <= n)) | i, j in NODE]);
array[NODE] of var NODE: next;
array[NODE] of var NODE: previous;
array[NODE] of var 1..vehicles: vehicle;
array[NODE] of var 0..150: load;
array[NODE] of var 0..6000: arrival;
constraint circuit(next) /\ circuit(previous);
constraint forall(i in NODE)(previous[next[i]] = i /\ next[previous[i]] = i);
constraint forall(v in 1..vehicles)(
  next[n + vehicles + v] = n + v mod vehicles + 1 /\ vehicle[n + v] = v /\ vehicle[n + vehicles + v] = v /\
  load[n + v] = 0 /\ arrival[n + v] = 0);
constraint forall(i in 1..n + vehicles)(
  vehicle[next[i]] = vehicle[i] /\ load[next[i]] = load[i] + (i <= n) * draw(i, 3, 30) /\
  arrival[i] + dist[i, next[i]] <= arrival[next[i]]);
constraint forall(i in 1..n)(vehicle[previous[i]] = vehicle[i] /\ arrival[i] in 700 + draw(i, 4, 3500)..1500 + draw(i, 4, 3500));
solve minimize sum(i in NODE where i <= n \/ i > n + vehicles)(dist[previous[i], i]);
