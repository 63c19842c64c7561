% A round trip by an electric van, whose charge is bought at the stops' own prices.
include "../draws.mzn";
include "circuit.mzn";
int: n = 12;
set of int: Stop = 1..n;
array [Stop, Stop] of float: way = array2d(Stop, Stop, [round(100 * apart(1, i, 1, j)) / 100 | i, j in Stop]);
array [Stop] of var Stop: next;
array [Stop] of var 0.0..120.0: arrives_with;
array [Stop] of var 0.0..120.0: bought;
constraint circuit(next);
constraint forall (i in Stop) (
  arrives_with[i] + bought[i] <= 120.0
  /\ arrives_with[next[i]] = arrives_with[i] + bought[i] - way[i, next[i]]);
solve minimize sum (i in Stop) (2.0 * way[i, next[i]] + amount(2, i, 0, 1, 2) * bought[i]);
