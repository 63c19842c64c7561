% A job shop whose machines are written as pairs of alternatives.
include "../draw.inc";
int: jobs = 18; int: steps = 5;
array[1..jobs, 1..steps] of var 0..3000: start;
function int: machine(int: j, int: s) = (j + s * (1 + j mod 4)) mod steps;
constraint forall(j in 1..jobs, s in 2..steps)(start[j, s - 1] + draw(j, s - 1, 99) <= start[j, s]);
constraint forall(i, j in 1..jobs, r, s in 1..steps where i < j /\ machine(i, r) = machine(j, s))(
  start[i, r] + draw(i, r, 99) <= start[j, s] \/ start[j, s] + draw(j, s, 99) <= start[i, r]);
solve minimize max(j in 1..jobs)(start[j, steps] + draw(j, steps, 99));
