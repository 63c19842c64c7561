% This file replaces the standard one, so it must name this too.
predicate float_in(var float: x, float: low, float: high) = x >= low /\ x <= high;

% Kept whole, so that the solver sees when a float has a finite domain.
predicate float_dom(var float: x, array [int] of float: ends);
predicate float_dom_reif(var float: x, array [int] of float: ends, var bool: b);
