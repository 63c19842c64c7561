% `turbo-py explain` puts these around the model's constraints. The argument is then reified, so
% MiniZinc cannot fold it into a domain or into another constraint.
predicate turbo_holds(var bool: b :: promise_ctx_monotone) :: no_cse;
predicate turbo_holds_reif(var bool: b, var bool: r) = r <-> b;

% For a constraint item. A false argument reaches the solver, with its name and path.
predicate turbo_item(var bool: b :: promise_ctx_monotone) :: no_cse = turbo_holds(b);
predicate turbo_item(var opt bool: b) :: no_cse = turbo_holds(absent(b) \/ deopt(b));

% For the body of a predicate, which the model may also call in its output.
predicate turbo_part(var bool: b :: promise_ctx_monotone) :: no_cse = turbo_holds(b);
predicate turbo_part(var opt bool: b) :: no_cse = turbo_holds(absent(b) \/ deopt(b));
test turbo_part(bool: b) = b;
