% Projects under five budgets: a knapsack in several dimensions.
include "../draw.inc";
int: n = 40;
array[1..n] of var 0..1: take;
constraint forall(k in 1..5)(2 * sum(i in 1..n)(draw(i, k, 100) * take[i]) <= sum(i in 1..n)(draw(i, k, 100)));
solve maximize sum(i in 1..n)((sum(k in 1..5)(draw(i, k, 100)) div 5 + draw(i, 0, 50)) * take[i]);
