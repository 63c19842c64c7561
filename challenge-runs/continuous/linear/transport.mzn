% An LP: ship from plants through hubs to shops, in several periods, with stock at the hubs.
include "../draws.mzn";
int: n = 60;
set of int: Plant = 1..n div 2; set of int: Hub = 1..n div 2; set of int: Shop = 1..n; set of int: Period = 1..12;
array [Plant, Hub, Period] of var 0.0..400.0: inbound;
array [Hub, Shop, Period] of var 0.0..100.0: outbound;
array [Hub, 0..card(Period)] of var 0.0..300.0: stock;
constraint forall (h in Hub) (stock[h, 0] = 0.0);
constraint forall (p in Plant, t in Period) (
  sum (h in Hub) (amount(1, p, h, 1, 2) * inbound[p, h, t]) <= amount(2, p, t, 90, 200));
constraint forall (h in Hub, t in Period) (
  stock[h, t] = 0.97 * stock[h, t - 1] + sum(inbound[.., h, t]) - sum(outbound[h, .., t]));
constraint forall (s in Shop, t in Period) (
  sum (h in Hub) (amount(7, h, s, 1, 2) * outbound[h, s, t]) >= amount(3, s, t, 40, 100));
solve minimize sum (p in Plant, h in Hub, t in Period) (amount(4, p, h, 5, 30) * inbound[p, h, t])
  + sum (h in Hub, s in Shop, t in Period) (amount(5, h, s, 5, 30) * outbound[h, s, t])
  + sum (h in Hub, t in Period) (amount(6, h, t, 0, 2) * stock[h, t]);
