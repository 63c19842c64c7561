% Day, night and free shifts for n nurses over n days. For `regular` and `global_cardinality`.
include "regular.mzn";
include "global_cardinality.mzn";

int: n;
% The state is the shift worked and for how long. No day follows a night, and nobody works four days.
array [1..6, 1..3] of int: rule = [| 2, 5, 1 | 3, 5, 0 | 4, 6, 1 | 0, 0, 1 | 0, 6, 0 | 0, 0, 1 |];

array [1..n, 1..n] of var 1..3: shift;
array [1..n, 1..3] of var n div 4..n div 2: cover;
constraint forall (nurse in 1..n) (regular(shift[nurse, ..], 6, 3, rule, 1, 1..6));
constraint forall (day in 1..n) (global_cardinality(shift[.., day], [1, 2, 3], cover[day, ..]));

solve :: int_search([shift[nurse, day] | day, nurse in 1..n], first_fail, indomain_min)
  maximize sum (nurse, day in 1..n) (shift[nurse, day] = (nurse * nurse + nurse * day * 2 + day) mod 3 + 1);
