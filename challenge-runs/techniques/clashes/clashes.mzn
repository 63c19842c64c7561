% Each day's talks go into three slots. Two talks in one slot cost the people who want both, and
% a day does not open with the slot that closed the one before. Each day is easy; their sum is not.
include "../../bounds/draw.inc";
int: days = 40;
int: talks = 5;
array[1..days, 1..talks] of var 1..3: slot;
constraint forall(d in 2..days)(slot[d, 1] != slot[d - 1, talks]);
solve minimize sum(d in 1..days, a, b in 1..talks where a < b)(
  draw(d, 10 * a + b, 9) * (slot[d, a] = slot[d, b]));
