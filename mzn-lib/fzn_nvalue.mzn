include "turbo.mzn";

predicate fzn_nvalue(var int: n, array [int] of var int: xs) =
  turbo_nvalue(n, xs);

% For constants, as in an output item.
test fzn_nvalue(int: n, array [int] of int: xs) =
  card(array2set(xs)) = n;
