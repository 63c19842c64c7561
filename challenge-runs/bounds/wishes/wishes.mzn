% Weighted wishes, each a clause, under hard clauses: MaxSAT.
include "../draw.inc";
int: n = 120;
array[1..n] of var bool: x;
function var bool: literal(int: c, int: k) = x[draw(c, k, n)] = (draw(c, k + 5, 2) = 1);
constraint forall(c in 1..300)(exists(k in 1..3)(literal(c, k)));
solve minimize sum(c in 301..520)(draw(c, 9, 5) * not exists(k in 1..2)(literal(c, k)));
