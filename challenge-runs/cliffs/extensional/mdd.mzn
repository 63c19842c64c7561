% A path through a diagram that is five nodes wide.
include "mdd.mzn";
int: n = 50;
array[1..n] of var 0..3: x;
int: nodes = 1 + 5 * (n - 1);
array[int] of int: level = [1] ++ [l | l in 2..n, t in 1..5];
array[int] of int: from = [a | a in 1..nodes, v in 0..3 where level[a] < n \/ (a + v) mod 5 = 0];
array[int] of int: value = [v | a in 1..nodes, v in 0..3 where level[a] < n \/ (a + v) mod 5 = 0];
array[int] of int: to = [(level[from[e]] < n) * (5 * level[from[e]] - 3 + (from[e] + value[e]) mod 5) | e in index_set(from)];
constraint mdd(x, nodes, level, length(from), from, [{v} | v in value], to);
solve :: int_search(x, input_order, indomain_min) satisfy;
