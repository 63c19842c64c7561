% Pickup and delivery with time windows. Stop i is a pickup, and n + i its delivery.
include "globals.mzn";
include "../places.inc";
int: n;
int: vehicles = 2 + n div 4;
set of int: NODE = 1..2 * n + 2 * vehicles;
function int: site(int: i) = i * (i <= 2 * n);
array[NODE, NODE] of int: dist = array2d(NODE, NODE, [between(site(i), site(j)) | i, j in NODE]);
array[NODE] of int: change = [if i <= n then draw(i, 3, 20) elseif i <= 2 * n then -draw(i - n, 3, 20) else 0 endif | i in NODE];
array[NODE] of var NODE: next;
array[NODE] of var 1..vehicles: vehicle;
array[NODE] of var 0..40: load;
array[NODE] of var 0..8000: start;
constraint circuit(next);
constraint forall(v in 1..vehicles)(
  let { int: leave = 2 * n + v; int: back = leave + vehicles; } in
  next[back] = 2 * n + v mod vehicles + 1 /\ vehicle[leave] = v /\ vehicle[back] = v /\ load[leave] = 0 /\ start[leave] = 0);
constraint forall(i in 1..2 * n + vehicles)(
  vehicle[next[i]] = vehicle[i] /\ load[next[i]] = load[i] + change[i] /\
  start[next[i]] >= start[i] + 30 + dist[i, next[i]]);
constraint forall(i in 1..n)(
  vehicle[i] = vehicle[n + i] /\ start[i] <= start[n + i] /\
  start[i] in 700 + draw(i, 4, 4000)..1500 + draw(i, 4, 4000) /\ start[n + i] <= 3000 + draw(i, 4, 4000));
solve minimize sum(i in 1..2 * n + vehicles)(dist[i, next[i]]);
