% This file replaces the standard one, so it must name this too.
predicate float_in(var float: x, float: l, float: u) = x >= l /\ x <= u;

% Kept whole, so that the solver sees when a float has a finite domain.
predicate float_dom(var float: x, array [int] of float: as);
predicate float_dom_reif(var float: x, array [int] of float: as, var bool: b);
