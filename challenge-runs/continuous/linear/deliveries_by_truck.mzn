% Flows between plants and shops, paid by the whole truck.
include "../draws.mzn";
int: n = 10;
set of int: Plant = 1..n; set of int: Shop = 1..2 * n;
array [Plant, Shop] of var 0.0..90.0: flow;
array [Plant, Shop] of var 0..4: trucks;
constraint forall (p in Plant) (sum(flow[p, ..]) <= amount(1, p, 0, 100, 150));
constraint forall (s in Shop) (sum(flow[.., s]) = amount(2, s, 0, 20, 90));
constraint forall (p in Plant, s in Shop) (flow[p, s] <= 24.0 * trucks[p, s]);
solve minimize sum (p in Plant, s in Shop) ((20 + apart(3, p, 4, s)) * trucks[p, s] + amount(5, p, s, 1, 3) * flow[p, s]);
