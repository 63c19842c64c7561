% n jobs on n machines, with a crew for only most of them. For `disjunctive` and `cumulative`.
include "disjunctive.mzn";
include "cumulative.mzn";

int: n;
int: unit;  % A larger one stretches the horizon.
array [1..n, 1..n] of int: duration =
  array2d(1..n, 1..n, [unit * ((j * j * 7 + s * j * 3 + s * s * 5) mod 9 + 1) + j mod unit | j, s in 1..n]);
function int: machine(int: j, int: s) = (j * j + (if j mod 2 = 0 then s else n - s endif)) mod n + 1;

array [1..n, 1..n] of var 0..sum(duration) div 2: start;
var 0..sum(duration): finish = max(j in 1..n) (start[j, n] + duration[j, n]);
constraint forall (j in 1..n, s in 1..n - 1) (start[j, s] + duration[j, s] <= start[j, s + 1]);
constraint forall (m in 1..n) (
  disjunctive([start[j, s] | j, s in 1..n where machine(j, s) = m], [duration[j, s] | j, s in 1..n where machine(j, s) = m])
);
constraint cumulative(array1d(start), array1d(duration), [1 + (j + s) mod 2 | j, s in 1..n], n + 1);

solve :: int_search(array1d(start), smallest, indomain_min) minimize finish;
