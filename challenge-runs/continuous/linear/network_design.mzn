% A fixed-charge network with one source.
include "../draws.mzn";
int: n = 60;
set of int: Node = 1..n; set of int: Arc = 1..4 * n;
array [Arc] of Node: tail = [1 + a mod n | a in Arc];
array [Arc] of Node: head = [1 + (a + if a <= n then 1 else 2 + draw(1, a, 0) mod (n - 2) endif) mod n | a in Arc];
array [Node] of float: demand = [amount(2, v, 0, 2, 20) * (v mod 3 = 0) | v in Node];
float: total = sum(demand);
array [Arc] of var 0.0..total: flow;
array [Arc] of var 0..1: built;
constraint forall (v in 2..n) (
  sum (a in Arc where head[a] = v) (flow[a]) - sum (a in Arc where tail[a] = v) (flow[a]) = demand[v]);
constraint forall (a in Arc) (flow[a] <= total * built[a]);
solve minimize sum (a in Arc) (amount(3, a, 0, 50, 200) * built[a] + amount(4, a, 0, 1, 4) * flow[a]);
