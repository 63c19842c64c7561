% One machine, release dates, and weighted completion times.
include "disjunctive.mzn";
include "../draw.inc";
int: n = 14;
array[1..n] of int: length = [draw(i, 1, 20) | i in 1..n];
array[1..n] of var 0..400: start;
constraint forall(i in 1..n)(start[i] >= draw(i, 2, 30)) /\ disjunctive(start, length);
solve minimize sum(i in 1..n)(draw(i, 3, 10) * (start[i] + length[i]));
