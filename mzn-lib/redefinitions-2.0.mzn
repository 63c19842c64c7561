% The solver takes these as they are.
predicate bool_clause_reif(array [int] of var bool: xs, array [int] of var bool: ys, var bool: b);
predicate array_int_maximum(var int: m, array [int] of var int: xs);
predicate array_int_minimum(var int: m, array [int] of var int: xs);
predicate array_float_maximum(var float: m, array [int] of var float: xs);
predicate array_float_minimum(var float: m, array [int] of var float: xs);
predicate float_eq_imp(var float: x, var float: y, var bool: b);
predicate float_lin_eq_imp(array [int] of float: as, array [int] of var float: xs, float: y, var bool: b);
predicate float_ne_imp(var float: x, var float: y, var bool: b);
predicate float_lin_ne_imp(array [int] of float: as, array [int] of var float: xs, float: y, var bool: b);
predicate float_le_imp(var float: x, var float: y, var bool: b);
predicate float_lin_le_imp(array [int] of float: as, array [int] of var float: xs, float: y, var bool: b);
predicate float_lt_imp(var float: x, var float: y, var bool: b);
predicate float_lin_lt_imp(array [int] of float: as, array [int] of var float: xs, float: y, var bool: b);

% For the predicates `maximum` and `minimum` in a reified context.
predicate array_int_maximum_reif(var int: m, array [int] of var int: xs, var bool: b) =
  b <-> m = max(xs);
predicate array_int_minimum_reif(var int: m, array [int] of var int: xs, var bool: b) =
  b <-> m = min(xs);
predicate array_float_maximum_reif(var float: m, array [int] of var float: xs, var bool: b) =
  b <-> m = max(xs);
predicate array_float_minimum_reif(var float: m, array [int] of var float: xs, var bool: b) =
  b <-> m = min(xs);
