% Routing by predecessors alone. A vehicle waits for a window, and the longest route counts most.
include "globals.mzn";
include "../places.inc";
int: n;
int: vehicles = 2 + n div 12;
set of int: NODE = 1..n + 2 * vehicles;
set of int: REACHED = 1..n union n + vehicles + 1..n + 2 * vehicles;
array[NODE, NODE] of int: dist = array2d(NODE, NODE, [between(i * (i <= n), j * (j <= n)) | i, j in NODE]);
array[NODE] of var NODE: previous;
array[NODE] of var 0..20000: start;
constraint circuit(previous);
constraint forall(v in 1..vehicles)(previous[n + v mod vehicles + 1] = n + vehicles + v /\ start[n + v] = 0);
constraint forall(i in REACHED)(
  start[i] = max((i <= n) * draw(i, 3, 1200), start[previous[i]] + 20 + dist[previous[i], i]));
solve minimize 5 * max(v in 1..vehicles)(start[n + vehicles + v]) + sum(i in REACHED)(dist[previous[i], i]);
