% The fewest queens that attack or occupy every square.
int: n = 10;
array[1..n, 1..n] of var bool: queen;

constraint forall(r, c in 1..n)(
    exists(i, j in 1..n where i = r \/ j = c \/ abs(i - r) = abs(j - c))(queen[i, j])
);
solve :: bool_search(array1d(queen), input_order, indomain_max) minimize sum(queen);
