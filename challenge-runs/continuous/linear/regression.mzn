% An LP: a fit of least absolute deviations.
include "../draws.mzn";
int: n = 500;
set of int: Sample = 1..n; set of int: Feature = 1..30;
array [Feature] of var -50.0..50.0: weight;
solve minimize sum (s in Sample) (
  abs(sum (f in Feature) (amount(1, s, f, -5, 5) * weight[f]) - amount(2, s, 0, 0, 90)));
