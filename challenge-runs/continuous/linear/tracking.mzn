% A few assets that follow an index as closely as they can.
include "../draws.mzn";
int: n = 16;
set of int: Asset = 1..n; set of int: Week = 1..30;
array [Week, Asset] of float: gain = array2d(Week, Asset, [amount(1, w, 0, -2, 2) + amount(2, w, a, -3, 3) | w in Week, a in Asset]);
array [Asset] of var 0.0..0.5: share;
array [Asset] of var 0..1: held;
constraint sum(share) = 1.0 /\ sum(held) <= 5 /\ forall (a in Asset) (share[a] <= 0.5 * held[a]);
solve minimize sum (w in Week) (abs(sum (a in Asset) (gain[w, a] * share[a]) - sum(gain[w, ..]) / n));
