% Graph colouring as an integer program.
include "../../bounds/draw.inc";
int: n = 45;
int: colours = 12;
array[1..n, 1..colours] of var bool: has;
array[1..colours] of var bool: used;
constraint forall(a in 1..n)(sum(has[a, ..]) = 1);
constraint forall(a, b in 1..n, c in 1..colours where a < b /\ draw(a, b, 100) <= 50)(has[a, c] + has[b, c] <= used[c]);
solve minimize sum(used);
