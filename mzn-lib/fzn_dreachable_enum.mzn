include "turbo.mzn";
include "subgraph.mzn";  % As the standard file does: models may rely on it.

predicate fzn_dreachable(
  array [int] of int: from,
  array [int] of int: to,
  var int: root,
  array [int] of var bool: ns,
  array [int] of var bool: es
) =
  turbo_dreachable(
    turbo_ends(from, index_set(ns)), turbo_ends(to, index_set(ns)), array1d(ns), array1d(es),
    root - turbo_first(index_set(ns)) + 1
  );
