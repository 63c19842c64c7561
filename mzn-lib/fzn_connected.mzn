include "turbo.mzn";
include "reachable.mzn";  % As the standard file does: models may rely on it.

predicate fzn_connected(
  array [int] of int: from,
  array [int] of int: to,
  array [int] of var bool: ns,
  array [int] of var bool: es
) =
  turbo_connected(
    turbo_ends(from, index_set(ns)), turbo_ends(to, index_set(ns)), array1d(ns), array1d(es)
  );
