% Depots of limited capacity are opened, and ship to shops.
include "../draw.inc";
int: depots = 12; int: shops = 30;
array[1..depots] of var bool: open;
array[1..depots, 1..shops] of var 0..40: ship;
constraint forall(s in 1..shops)(sum(ship[.., s]) = 5 + draw(s, 0, 35));
constraint forall(d in 1..depots)(sum(ship[d, ..]) <= (100 + draw(d, 50, 100)) * open[d]);
solve minimize sum(d in 1..depots)((600 + draw(d, 51, 600)) * open[d] + sum(s in 1..shops)(draw(d, s, 20) * ship[d, s]));
