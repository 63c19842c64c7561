% Plan a night's baking. The amounts are continuous, and the batches share one oven in whole hours.
include "disjunctive.mzn";
enum Bread = {Rye, Wheat, Spelt};
array [Bread] of float: profit = [1.9, 1.25, 2.4];       % a kilogram
array [Bread] of float: flour = [0.72, 0.61, 0.85];      % a kilogram
array [Bread] of float: per_hour = [32.5, 55.0, 21.0];   % kilograms
array [Bread] of int: ready = [0, 2, 1];                 % when the dough has risen

array [Bread] of var 0.0..500.0: kilograms;
array [Bread] of var 0..8: start;
array [Bread] of var 0..4: hours;

constraint disjunctive(start, hours);
constraint forall (b in Bread) (
  start[b] >= ready[b] /\ start[b] + hours[b] <= 8 /\ kilograms[b] <= per_hour[b] * hours[b]);
constraint sum (b in Bread) (flour[b] * kilograms[b]) <= 200.0;
constraint kilograms[Spelt] > 0.0 -> kilograms[Rye] >= 50.0;

var float: total = sum (b in Bread) (profit[b] * kilograms[b]);
solve maximize total;

output ["\(b): " ++ show_float(0, 1, kilograms[b]) ++ " kg from hour \(start[b])\n" | b in Bread]
  ++ ["profit = " ++ show_float(0, 2, total) ++ "\n"];
