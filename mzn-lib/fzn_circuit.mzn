include "all_different.mzn";  % As the standard file does: models may rely on it.

% Each node has one predecessor, and its place on the tour is one after that node's. The standard
% decomposition says so by elements over variables, which wait until a successor is fixed.
predicate fzn_circuit(array [int] of var int: next) =
  if length(next) = 0 then true else
    let {
      set of int: Node = index_set(next);
      int: first = min(Node);
      array [Node] of var 0..card(Node) - 1: place;
    } in place[first] = 0 /\
      forall (i in Node) (next[i] in Node diff {i}) /\
      forall (j in Node) (sum (i in Node) (next[i] = j) = 1) /\
      forall (i in Node) (next[i] = first <-> place[i] = card(Node) - 1) /\
      forall (i in Node, j in Node diff {i, first}) (next[i] = j -> place[i] < place[j])
  endif;
