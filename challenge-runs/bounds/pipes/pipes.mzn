% A flow in which each pipe that is used has a fixed charge.
include "../draw.inc";
int: n = 20; set of int: Pipe = 1..90;
array[Pipe] of int: tail = [p mod n + 1 | p in Pipe];
array[Pipe] of int: head = [(p + if p <= n then 1 else draw(p, 1, n - 1) endif) mod n + 1 | p in Pipe];
array[Pipe] of var 0..60: flow;
array[1..n] of int: need = [if v > 12 then 3 + draw(v, 2, 8) else 0 endif | v in 1..n];
constraint forall(v in 2..n)(sum(p in Pipe where head[p] = v)(flow[p]) - sum(p in Pipe where tail[p] = v)(flow[p]) = need[v]);
solve minimize sum(p in Pipe)(draw(p, 3, 5) * flow[p] + if flow[p] > 0 then 20 + draw(p, 4, 80) else 0 endif);
