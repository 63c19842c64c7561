% An LP: a fit of least absolute deviations, whose weights have no bounds.
include "../draws.mzn";
int: n = 1200;
set of int: Sample = 1..n; set of int: Feature = 1..60;
array [Feature] of var float: weight;
solve minimize sum (s in Sample) (
  abs(sum (f in Feature) (amount(1, s, f, -5, 5) * weight[f]) - amount(2, s, 0, 0, 90)));
