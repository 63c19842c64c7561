% Guests at tables for five, with as many friends together as can be.
include "../../bounds/draw.inc";
int: n = 22;
int: tables = 5;
array[1..n] of var 1..tables: place;
constraint forall(t in 1..tables)(count(place, t) <= 5);
solve maximize sum(a, b in 1..n where a < b /\ draw(a, b, 100) <= 22)(draw(b, a, 5) * (place[a] = place[b]));
