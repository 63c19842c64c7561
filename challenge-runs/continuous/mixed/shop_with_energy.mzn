% A job shop with continuous lateness, part of which buffer stock can make up for.
include "../draws.mzn";
include "disjunctive.mzn";
int: n = 8;
set of int: Job = 1..n; set of int: Step = 1..6;
array [Job, Step] of int: length = array2d(Job, Step, [1 + draw(1, j, s) mod 20 | j in Job, s in Step]);
function int: machine(int: j, int: s) = (draw(2, j, 0) + s * if j mod 2 = 0 then 1 else 5 endif) mod 6;
array [Job, Step] of var 0..30 * n: start;
array [Job] of var 0.0..30.0 * n: late;
array [Job] of var 0.0..10.0: buffer;
constraint forall (j in Job, s in 2..6) (start[j, s - 1] + length[j, s - 1] <= start[j, s]);
constraint forall (m in 0..5) (disjunctive(
  [start[j, s] | j in Job, s in Step where machine(j, s) = m], [length[j, s] | j in Job, s in Step where machine(j, s) = m]));
constraint forall (j in Job) (late[j] + buffer[j] >= start[j, 6] + length[j, 6] - 1.15 * sum(length[j, ..]));
constraint sum (j in Job) (amount(3, j, 0, 1, 3) * buffer[j]) <= 30.5;
solve minimize sum (j in Job) (amount(4, j, 0, 1, 4) * late[j]);
