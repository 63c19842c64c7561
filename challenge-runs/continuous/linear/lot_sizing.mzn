% Capacitated lot sizing with set-up times.
include "../draws.mzn";
int: n = 12;
set of int: Product = 1..n; set of int: Period = 1..15;
array [Product, Period] of float: demand = array2d(Product, Period,
  [amount(1, p, t, 20, 100) * (draw(2, p, t) mod 5 > 0) | p in Product, t in Period]);
array [Product, Period] of var 0.0..1500.0: make;
array [Product, 0..card(Period)] of var 0.0..1500.0: stock;
array [Product, Period] of var 0..1: setup;
constraint forall (p in Product) (stock[p, 0] = 0.0);
constraint forall (p in Product, t in Period) (
  stock[p, t] = stock[p, t - 1] + make[p, t] - demand[p, t]
  /\ make[p, t] <= sum(demand[p, t..]) * setup[p, t]);
constraint forall (t in Period) (
  sum (p in Product) (make[p, t] + amount(3, p, 0, 5, 15) * setup[p, t]) <= 66.0 * n);
solve minimize sum (p in Product, t in Period) (
  amount(4, p, 0, 100, 400) * setup[p, t] + amount(5, p, 0, 1, 3) * stock[p, t]);
