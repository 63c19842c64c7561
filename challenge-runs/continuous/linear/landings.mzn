% Aircraft land near their target times, with a separation between any two.
include "../draws.mzn";
int: n = 22;
set of int: Plane = 1..n;
array [Plane] of float: target = [40 + amount(1, p, 0, 0, 5 * n) | p in Plane];
array [Plane] of var 0.0..8.0 * n + 60: time;
array [Plane] of var 0.0..30.0: early;
array [Plane] of var 0.0..60.0: late;
constraint forall (p in Plane) (time[p] = target[p] - early[p] + late[p]);
constraint forall (p, q in Plane where p < q) (
  time[p] + amount(2, p, q, 3, 8) <= time[q] \/ time[q] + amount(2, q, p, 3, 8) <= time[p]);
solve minimize sum (p in Plane) (amount(3, p, 0, 1, 3) * early[p] + amount(4, p, 0, 1, 4) * late[p]);
