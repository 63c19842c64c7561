include "turbo.mzn";

predicate fzn_mdd(
  array [int] of var int: xs,
  int: N,
  array [int] of int: level,
  int: E,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to
) =
  turbo_mdd(array1d(xs), [
    [level[from[e]], from[e], value, to[e]][k]
    | e in 1..E, value in label[e] intersect dom(xs[level[from[e]]]), k in 1..4
  ]);
