% Staff follow an automaton of work and rest, and cover each period.
include "regular.mzn";
include "../draw.inc";
int: staff = 8; int: periods = 20;
array[1..staff, 1..periods] of var 1..2: state;  % rest, work: two to four periods, then two of rest
constraint forall(s in 1..staff)(regular(state[s, ..], 6, 2, [|1, 2|0, 3|6, 4|6, 5|6, 0|1, 0|], 1, {1, 3, 4, 5, 6}));
constraint forall(p in 1..periods)(sum(s in 1..staff)(state[s, p] = 2) >= 1 + draw(p, 0, 4));
solve minimize sum(s in 1..staff, p in 1..periods)(draw(s, p, 20) * (state[s, p] = 2));
