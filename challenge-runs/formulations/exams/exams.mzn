% An exam timetable. Exams with students in common are in different periods, and best far apart.
include "globals.mzn";
include "../../bounds/draw.inc";
int: n;
int: periods = 5 + n div 12;
function int: common(int: i, int: j) = (draw(i, j, 100) <= 15) * draw(j, i, 20);
array[0..periods] of int: nearness = array1d(0..periods, [if d in 1..5 then pow(2, 5 - d) else 0 endif | d in 0..periods]);
array[1..n] of var 1..periods: period;
constraint forall(i, j in 1..n where i < j /\ common(i, j) > 0)(period[i] != period[j]);
constraint forall(p in 1..periods)(sum(i in 1..n)(draw(i, 1, 100) * (period[i] = p)) <= 100 + 62 * n div periods);
solve minimize sum(i, j in 1..n where i < j /\ common(i, j) > 0)(common(i, j) * nearness[abs(period[i] - period[j])]);
