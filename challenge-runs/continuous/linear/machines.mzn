% Jobs on unrelated machines, by the makespan.
include "../draws.mzn";
int: n = 50;
set of int: Job = 1..n; set of int: Machine = 1..6;
array [Job, Machine] of var 0..1: runs;
var 0.0..100.0 * n: makespan;
constraint forall (j in Job) (sum(runs[j, ..]) = 1);
constraint forall (m in Machine) (sum (j in Job) ((amount(1, j, 0, 5, 30) + amount(2, j, m, 0, 40)) * runs[j, m]) <= makespan);
solve minimize makespan;
