% Seat n guests on a bench, friends close together and the tallest apart. For `inverse`.
include "inverse.mzn";

int: n;
array [1..n] of var 1..n: seat;
array [1..n] of var 1..n: guest;
constraint inverse(seat, guest);
constraint forall (s in 1..n - 1) (guest[s] + guest[s + 1] <= n + n div 2);

solve :: int_search(seat, first_fail, indomain_min)
  minimize sum (g in 1..n) (abs(seat[g] - seat[(g * g + 2) mod n + 1]) + abs(seat[g] - seat[(3 * g) mod n + 1]));
