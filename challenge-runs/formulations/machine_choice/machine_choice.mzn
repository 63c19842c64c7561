% A flexible job shop with a variable for each operation's machine. A crew limits the work at any
% time, machine 1 stops for maintenance, and a job that is early costs a little too.
include "globals.mzn";
include "../../bounds/draw.inc";
int: n;
set of int: OP = 1..6 * n;
set of int: MACHINE = 1..8;
array[OP, MACHINE] of int: length = array2d(OP, MACHINE, [9 + draw(o, m, 40) | o in OP, m in MACHINE]);
array[OP] of var 0..300 * n: start;
array[OP] of var MACHINE: machine;
array[OP] of var int: duration = [length[o, machine[o]] | o in OP];
constraint forall(o in OP)(machine[o] in {draw(o, k + 10, 8) | k in 1..3});
constraint forall(o in OP where o mod 6 != 0)(start[o] + duration[o] <= start[o + 1]);
constraint forall(m in MACHINE)(cumulative(start ++ [5 * n], duration ++ [40], [machine[o] = m | o in OP] ++ [m = 1], 1));
constraint cumulative(start, duration, [draw(o, 20, 3) | o in OP], 13);
solve minimize sum(j in 1..n)(
  let { var int: late = start[6 * j] + duration[6 * j] - 100 - draw(j, 21, 20 * n); } in max(4 * late, -late));
