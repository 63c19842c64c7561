% Jobs on identical machines, to end as early as possible.
include "../../bounds/draw.inc";
int: jobs = 20;
int: machines = 6;
array[1..jobs] of var 1..machines: machine;
solve minimize max(m in 1..machines)(sum(j in 1..jobs)((1000 + draw(j, 0, 4000)) * (machine[j] = m)));
