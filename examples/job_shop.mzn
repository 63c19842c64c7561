% Twenty jobs have six steps each, and either of two machines can do a step. Finish as early as possible.
% Give it a limit, as it may not prove its best:
%   minizinc --solver turbo-py -v -i -t 5000 examples/job_shop.mzn
include "globals.mzn";

set of int: Job = 1..20;
set of int: Step = 1..6;
set of int: Way = 1..2;
set of int: Machine = 1..8;

array [Job, Step, Way] of Machine: machine =
  array3d(Job, Step, Way, [(j * s + j div 3 + w * (1 + (j + s) mod 7)) mod 8 + 1 | j in Job, s in Step, w in Way]);
array [Job, Step, Way] of int: minutes =
  array3d(Job, Step, Way, [10 + (17 * j * j + 29 * s * w + 7 * j * s) mod 41 | j in Job, s in Step, w in Way]);
int: horizon = sum(minutes) div 2;

array [Job, Step] of var 0..horizon: start;
array [Job, Step] of var min(minutes)..max(minutes): duration;
array [Job, Step, Way] of var opt 0..horizon: start_if_chosen;

constraint forall (j in Job, s in Step) (
  alternative(
    start[j, s], duration[j, s], [start_if_chosen[j, s, w] | w in Way], [minutes[j, s, w] | w in Way]
  )
);
constraint forall (j in Job, s in 1..5) (start[j, s] + duration[j, s] <= start[j, s + 1]);
constraint forall (m in Machine) (
  disjunctive(
    [start_if_chosen[j, s, w] | j in Job, s in Step, w in Way where machine[j, s, w] = m],
    [minutes[j, s, w] | j in Job, s in Step, w in Way where machine[j, s, w] = m]
  )
);

var int: finish = max (j in Job) (start[j, 6] + duration[j, 6]);
solve minimize finish;

output ["job \(j) starts its steps at \([start[j, s] | s in Step])\n" | j in Job] ++ ["finish = \(finish)\n"];
