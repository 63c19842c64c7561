include "globals.mzn";
array [1..4] of var 1..4: next;
array [1..3] of var 0..4: start;
constraint circuit(next) /\ all_different(start);
constraint table([next[1], start[1]], [| 2, 0 | 3, 4 |]);
constraint cumulative(start, [2, 2, 1], [2, 1, 2], 3);
solve satisfy;
