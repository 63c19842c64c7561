% Capacitated facility location.
include "../draws.mzn";
int: n = 40;
set of int: Depot = 1..n; set of int: Shop = 1..2 * n;
array [Shop] of float: demand = [amount(1, s, 0, 5, 35) | s in Shop];
array [Depot] of float: room = [amount(2, d, 0, 60, 180) | d in Depot];
array [Depot] of var 0..1: open;
array [Depot, Shop] of var 0.0..1.0: share;
constraint forall (s in Shop) (sum(share[.., s]) = 1.0);
constraint forall (d in Depot) (sum (s in Shop) (demand[s] * share[d, s]) <= room[d] * open[d]);
constraint forall (d in Depot, s in Shop) (share[d, s] <= open[d]);
solve minimize sum (d in Depot) ((amount(3, d, 0, 0, 90) + 100 * sqrt(room[d])) * open[d])
  + sum (d in Depot, s in Shop) (0.1 * demand[s] * apart(4, d, 5, s) * share[d, s]);
