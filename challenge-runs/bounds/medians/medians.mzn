% Six of the towns serve all, each town from the nearest.
include "../draw.inc";
int: n = 45;
function int: way(int: a, int: b) = abs(draw(a, 1, 200) - draw(b, 1, 200)) + abs(draw(a, 2, 200) - draw(b, 2, 200));
array[1..n] of var bool: centre;
array[1..n] of var 1..n: server;
constraint sum(centre) = 6 /\ forall(a, b in 1..n)(server[a] = b -> centre[b]);
solve minimize sum(a in 1..n)([way(a, b) | b in 1..n][server[a]]);
