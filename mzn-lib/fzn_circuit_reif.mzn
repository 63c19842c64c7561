% It is a circuit if the walk from the first node first comes back after a step for each node.
predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) < 2 then b = (length(xs) = 0) else
    let {
      set of int: Node = index_set(xs);
      int: n = length(xs);
      array [Node] of var Node: next = array1d(Node, [max(min(x, max(Node)), min(Node)) | x in xs]);
      array [0..n] of var Node: tour;
    } in tour[0] = min(Node) /\ forall (k in 1..n) (tour[k] = next[tour[k - 1]]) /\
      (b <-> forall (x in xs) (x in Node) /\ forall (k in 1..n) (tour[k] = tour[0] <-> k = n))
  endif;
