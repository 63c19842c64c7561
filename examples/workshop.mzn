% Five orders pass through a saw, a lathe and a paint booth, each by its own route.
% A machine does one step at a time. Finish as early as possible.
include "disjunctive.mzn";

enum Machine = {Saw, Lathe, Paint};
set of int: Order = 1..5;
set of int: Step = 1..3;

array [Order, Step] of Machine: machine =
  [| Saw, Lathe, Paint | Lathe, Saw, Paint | Saw, Paint, Lathe | Paint, Lathe, Saw | Lathe, Paint, Saw |];
array [Order, Step] of int: hours =
  [| 3, 4, 2 | 2, 5, 3 | 4, 2, 3 | 5, 1, 2 | 3, 4, 2 |];

array [Order, Step] of var 0..sum(hours): start;
var 0..sum(hours): finish;

constraint forall (o in Order, s in 1..2) (start[o, s] + hours[o, s] <= start[o, s + 1]);
constraint forall (o in Order) (start[o, 3] + hours[o, 3] <= finish);
constraint forall (m in Machine) (
  disjunctive(
    [start[o, s] | o in Order, s in Step where machine[o, s] = m],
    [hours[o, s] | o in Order, s in Step where machine[o, s] = m]
  )
);

solve :: int_search(array1d(start) ++ [finish], smallest, indomain_min) minimize finish;

output [
  "order \(o): " ++ join(", ", ["\(machine[o, s]) at \(start[o, s])" | s in Step]) ++ "\n"
  | o in Order
] ++ ["finish = \(finish)\n"];
