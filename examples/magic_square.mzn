% Place 1..n*n in a square whose rows, columns and diagonals have the same sum.
include "alldifferent.mzn";

int: n = 3;
int: total = n * (n * n + 1) div 2;
array [1..n, 1..n] of var 1..n * n: square;

constraint alldifferent(square);
constraint forall (i in 1..n) (sum(square[i, ..]) = total /\ sum(square[.., i]) = total);
constraint sum(i in 1..n) (square[i, i]) = total;
constraint sum(i in 1..n) (square[i, n + 1 - i]) = total;

% One of the eight rotations and reflections.
constraint square[1, 1] < min([square[1, n], square[n, 1], square[n, n]]);
constraint square[n, 1] < square[1, n];

output [join(" ", [show(square[i, j]) | j in 1..n]) ++ "\n" | i in 1..n];
