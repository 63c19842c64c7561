% A roster that follows a pattern, with paid overtime and agency hours to cover the work.
include "../draws.mzn";
include "regular.mzn";
int: n = 24;
set of int: Nurse = 1..n; set of int: Day = 1..21;
% Shifts are day, night and off. No more than three in a row, or two nights, and no day after a night.
array [Nurse, Day] of var 1..3: shift;
array [Day, 1..2] of var 0.0..2.0 * n: overtime;
array [Day, 1..2] of var 0.0..4.0 * n: agency;
constraint forall (p in Nurse) (regular(shift[p, ..], 7, 3,
  [| 2, 5, 1 | 3, 6, 1 | 4, 7, 1 | 0, 0, 1 | 0, 7, 1 | 0, 7, 1 | 0, 0, 1 |], 1, 1..7));
constraint forall (p in Nurse) (count(shift[p, ..], 3) >= 8);
constraint forall (d in Day, s in 1..2) (
  let { var int: present = count(shift[.., d], s) } in
  7.5 * present + overtime[d, s] + agency[d, s] >= amount(1, d, s, 2 * n, 4 * n) /\ overtime[d, s] <= 1.25 * present);
solve minimize sum (d in Day, s in 1..2) (amount(2, d, s, 25, 35) * overtime[d, s] + amount(3, d, s, 50, 70) * agency[d, s]);
