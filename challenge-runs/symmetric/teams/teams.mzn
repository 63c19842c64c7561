% Teams of three whose members like each other most.
include "../../bounds/draw.inc";
int: n = 15;
array[1..n] of var 1..n div 3: team;
constraint forall(t in 1..n div 3)(count(team, t) = 3);
solve maximize sum(a, b in 1..n where a < b)(draw(a, b, 20) * (team[a] = team[b]));
