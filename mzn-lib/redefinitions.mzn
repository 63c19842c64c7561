% The solver has integer and Boolean variables only: a set variable becomes an array of Booleans.
include "nosets.mzn";

% Without this, nosets.mzn would list the members of a constant set too, which may be infinite.
predicate set_in_imp(var int: x, set of int: s, var bool: b) =
  let { var bool: inside; constraint set_in_reif(x, s, inside); } in b -> inside;

% nosets.mzn fails to order a set that has no possible member.
function var bool: '<='(var set of $$E: x, var set of $$E: y) =
  if ub(x) = {} then true elseif ub(y) = {} then card(x) = 0 else set_le(x, y) endif;
function var bool: '<'(var set of $$E: x, var set of $$E: y) =
  if ub(y) = {} then false elseif ub(x) = {} then card(y) > 0 else set_lt(x, y) endif;
function var bool: '>='(var set of $$E: x, var set of $$E: y) = y <= x;
function var bool: '>'(var set of $$E: x, var set of $$E: y) = y < x;
