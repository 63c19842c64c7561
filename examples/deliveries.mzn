% Ten vans bring parcels to 100 customers, each within a window of time. Drive as little as possible.
% Give it a limit, as it will not prove its best:
%   minizinc --solver turbo-py -v -i -t 5000 examples/deliveries.mzn
include "circuit.mzn";

int: customers = 100;
int: vans = 10;
int: capacity = 160;

% One tour through all nodes. Each van has a node to leave the depot from, and one to return to.
set of int: Customer = 1..customers;
set of int: Node = 1..customers + 2 * vans;
set of int: Departure = 1..customers + vans;
function int: leave(int: van) = customers + van;
function int: back(int: van) = customers + vans + van;

array [Node] of int: x = [if i in Customer then 37 * i * i mod 101 else 50 endif | i in Node];
array [Node] of int: y = [if i in Customer then (59 * i + i * i * i) mod 97 else 50 endif | i in Node];
array [Node] of int: parcels = [if i in Customer then 4 + 7 * i mod 15 else 0 endif | i in Node];
array [Customer] of int: opens = [100 * (i mod 4) | i in Customer];
array [Node, Node] of int: minutes =
  array2d(Node, Node, [abs(x[i] - x[j]) + abs(y[i] - y[j]) | i, j in Node]);

array [Node] of var Node: next;
array [Node] of var 0..capacity: delivered;
array [Node] of var 0..720: arrival;

constraint circuit(next);
constraint forall (v in 1..vans) (
  next[back(v)] = leave(v mod vans + 1) /\ delivered[leave(v)] = 0 /\ arrival[leave(v)] = 0
);
constraint forall (i in Departure) (
  delivered[next[i]] = delivered[i] + parcels[i] /\
  arrival[next[i]] >= arrival[i] + 5 + minutes[i, next[i]]
);
constraint forall (i in Customer) (arrival[i] in opens[i]..opens[i] + 240);

var int: driving = sum (i in Departure) (minutes[i, next[i]]);
solve minimize driving;

function string: route(int: i) =
  if fix(next[i]) in Customer then " \(next[i])" ++ route(fix(next[i])) else "" endif;
output ["van \(v):" ++ route(leave(v)) ++ "\n" | v in 1..vans] ++ ["driving = \(driving)\n"];
