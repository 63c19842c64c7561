% Routes partition the flights.
include "../draw.inc";
int: routes = 600; int: flights = 30;
array[1..routes] of set of int: covers = [if r <= flights then {r} else {draw(r, k, flights) | k in 1..2 + draw(r, 0, 4)} endif | r in 1..routes];
array[1..routes] of var 0..1: flown;
constraint forall(f in 1..flights)(sum(r in 1..routes where f in covers[r])(flown[r]) = 1);
solve minimize sum(r in 1..routes)((100 + 20 * card(covers[r]) + draw(r, 9, 80)) * flown[r]);
