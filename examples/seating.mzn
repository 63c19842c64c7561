% Seat nine guests, known by their ticket numbers, at three tables of three. Friends sit together and
% rivals apart. The tables are alike, so they are put in order.
include "partition_set.mzn";

set of int: Guest = {104, 220, 317, 1250, 4711, 8080, 20095, 50667, 999077};
array [int] of set of Guest: friends = [{104, 8080}, {317, 999077}, {220, 4711}];
array [int] of set of Guest: rivals = [{104, 1250, 317}, {220, 20095}, {317, 50667}, {4711, 50667}];

array [1..3] of var set of Guest: seated;

constraint partition_set(seated, Guest);
constraint forall (t in seated) (card(t) = 3);
constraint forall (f in friends) (exists (t in seated) (f subset t));
constraint forall (r in rivals, t in seated) (card(t intersect r) <= 1);
constraint seated[1] < seated[2] /\ seated[2] < seated[3];

solve :: set_search(seated, input_order, indomain_min) satisfy;
