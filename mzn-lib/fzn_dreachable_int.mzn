include "turbo.mzn";
include "subgraph.mzn";  % As the standard file does: models may rely on it.

predicate fzn_dreachable(
  int: N,
  int: E,
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) =
  turbo_dreachable(from, to, ns, es, root);
