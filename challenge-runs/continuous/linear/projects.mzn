% Projects under several budgets, which may be exceeded at a price.
include "../draws.mzn";
int: n = 45;
set of int: Project = 1..n; set of int: Year = 1..5;
array [Year, Project] of float: outlay = array2d(Year, Project, [amount(1, y, p, 10, 99) | y in Year, p in Project]);
array [Project] of var 0..1: chosen;
array [Year] of var 0.0..40.0: borrowed;
constraint forall (y in Year) (sum (p in Project) (outlay[y, p] * chosen[p]) <= 0.4 * sum(outlay[y, ..]) + borrowed[y]);
solve maximize sum (p in Project) ((sum(outlay[.., p]) / 5 + amount(2, p, 0, 0, 30)) * chosen[p]) - 0.9 * sum(borrowed);
