% An LP: products that each need a few of many resources.
include "../draws.mzn";
int: n = 1200;
set of int: Resource = 1..n; set of int: Product = 1..2 * n;
array [Product] of var 0.0..100.0: made;
constraint forall (r in Resource) (
  sum (k in 1..12) (amount(1, r, k, 1, 9) * made[1 + draw(2, r, k) mod card(Product)]) <= amount(3, r, 0, 200, 900));
solve maximize sum (p in Product) (amount(4, p, 0, 10, 40) * made[p]);
