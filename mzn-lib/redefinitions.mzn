% Unless `set_eq` has a body, MiniZinc 2.6 unifies the two sets. It then reports a contradiction if
% their universes are disjoint, though both may be empty.
predicate set_eq(var set of int: s, var set of int: t) = turbo_set_eq(s, t);
predicate turbo_set_eq(var set of int: s, var set of int: t);
predicate turbo_set_eq_reif(var set of int: s, var set of int: t, var bool: b);
