% Jobs go to agents of limited capacity: generalised assignment.
include "../draw.inc";
int: jobs = 60; int: agents = 6;
array[1..jobs] of var 1..agents: agent;
constraint forall(a in 1..agents)(sum(j in 1..jobs)((4 + draw(j, a, 21)) * (agent[j] = a)) <= 120);
solve minimize sum(j in 1..jobs)([9 + draw(j, a + 10, 41) | a in 1..agents][agent[j]]);
