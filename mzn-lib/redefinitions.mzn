% The solver has integer and Boolean variables only: a set variable becomes an array of Booleans.
include "nosets.mzn";

% Without this, nosets.mzn would list the members of a constant set too, which may be infinite.
predicate set_in_imp(var int: x, set of int: s, var bool: b) =
  let { var bool: inside; constraint set_in_reif(x, s, inside); } in b -> inside;
