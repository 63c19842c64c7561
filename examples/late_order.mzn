% Three orders share an oven, and one cannot meet its date. See docs/explain.md.
include "globals.mzn";

enum Order = {Bread, Cake, Rolls};
array [Order] of int: takes = [3, 4, 2];
array [Order] of int: due = [9, 7, 12];
array [Order] of var 0..12: start;

constraint :: "one oven" disjunctive(start, takes);
constraint forall(o in Order)((start[o] + takes[o] <= due[o]) :: "\(o) is due");
constraint :: "rolls come last" start[Rolls] >= start[Bread] + takes[Bread];
constraint :: "cake waits for bread" start[Cake] >= start[Bread];
constraint :: "the oven heats up" start[Bread] >= 1;
