% Orders in families. A change of family takes a set-up time.
include "../bounds/draw.inc";
int: n;
set of int: ORDER = 1..n;
array[ORDER] of int: length = [9 + draw(i, 1, 40) | i in ORDER];
array[ORDER] of int: weight = [draw(i, 2, 5) | i in ORDER];
array[ORDER] of int: due = [draw(i, 3, 32 * n) | i in ORDER];
array[ORDER, ORDER] of int: setup = array2d(ORDER, ORDER, [
  let { int: a = draw(i, 4, 8); int: b = draw(j, 4, 8); } in if a = b then 0 else 10 + draw(a, b, 50) endif
  | i, j in ORDER]);
int: horizon = 110 * n;
