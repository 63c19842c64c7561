% Integer weights that fit observations with the least absolute error.
include "../draw.inc";
array[1..6] of var -50..50: weight;
solve minimize sum(o in 1..40)(abs(sum(k in 1..6)((draw(o, k, 19) - 10) * weight[k]) - 5 * draw(o, 0, 200)));
