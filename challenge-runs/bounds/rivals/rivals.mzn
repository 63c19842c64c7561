% The heaviest set of people without two rivals: an independent set.
include "../draw.inc";
int: n = 130;
array[1..n] of var bool: asked;
constraint forall(a, b in 1..n where a < b /\ draw(a, b, 100) <= 6)(not (asked[a] /\ asked[b]));
solve maximize sum(a in 1..n)(draw(a, 0, 30) * asked[a]);
