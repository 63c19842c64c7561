% A round trip that may skip towns, and then loses their prizes.
include "subcircuit.mzn";
include "../draw.inc";
int: n = 35;
function int: way(int: a, int: b) = abs(draw(a, 1, 200) - draw(b, 1, 200)) + abs(draw(a, 2, 200) - draw(b, 2, 200));
array[1..n] of var 1..n: next;
constraint subcircuit(next) /\ next[1] != 1;
solve minimize sum(a in 1..n)([if a = b then 10 + draw(a, 3, 60) else way(a, b) endif | b in 1..n][next[a]]);
