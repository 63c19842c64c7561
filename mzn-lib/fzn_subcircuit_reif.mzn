% The walk from the last visited node must first come back after a step for each visited node.
predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b else
    let {
      set of int: Node = index_set(xs);
      int: n = length(xs);
      array [Node] of var Node: next = array1d(Node, [max(min(x, max(Node)), min(Node)) | x in xs]);
      var 0..n: size = sum (i in Node) (next[i] != i);
      array [0..n] of var Node: tour;
    } in tour[0] = min(Node) + max (i in Node) ((i - min(Node)) * (next[i] != i)) /\
      forall (k in 1..n) (tour[k] = next[tour[k - 1]]) /\
      (b <-> forall (x in xs) (x in Node) /\
        forall (k in 1..n) (k <= size -> (tour[k] = tour[0] <-> k = size)))
  endif;
