% Terminals of a mesh are joined.
include "connected.mzn";
include "../../bounds/draw.inc";
int: n = 300;
array[int] of int: from = [a | a in 1..n, b in {a + 1, a + 15} where b <= n];
array[int] of int: to = [b | a in 1..n, b in {a + 1, a + 15} where b <= n];
array[1..n] of var bool: nodes;
array[index_set(from)] of var bool: edges;
constraint forall(a in 1..n where a = 1 \/ draw(a, 0, 10) = 1)(nodes[a]);
constraint connected(from, to, nodes, edges);
solve :: bool_search(edges ++ nodes, input_order, indomain_min) satisfy;
