% The order of cars on a line. Helpers take over the work of any four in a row that a station cannot.
include "../draws.mzn";
include "all_different.mzn";
int: n = 12;
set of int: Car = 1..n; set of int: Station = 1..3;
array [Station, Car] of int: work = array2d(Station, Car, [2 + draw(1, s, c) mod 15 | s in Station, c in Car]);
array [Car] of var Car: car;
array [Station, 4..n] of var 0.0..40.0: help;
constraint all_different(car);
constraint forall (s in Station, p in 4..n) (
  sum (q in p - 3..p) (work[s, car[q]]) - 0.8 * help[s, p] <= 3.9 * sum(work[s, ..]) / n);
constraint forall (p in 4..n) (sum(help[.., p]) <= 12.5);
solve minimize sum (s in Station, p in 4..n) (amount(2, s, p, 1, 3) * help[s, p]);
