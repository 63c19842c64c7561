predicate fzn_assume(array [int] of var bool: b);
