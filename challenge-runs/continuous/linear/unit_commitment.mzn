% Generators with start-up costs, least outputs and ramps.
include "../draws.mzn";
int: n = 14;
set of int: Unit = 1..n; set of int: Hour = 1..24;
array [Unit] of float: most = [amount(1, u, 0, 80, 400) | u in Unit];
array [Hour] of float: load = [sum(most) * (0.55 + 0.25 * sin(h / 3.8) + amount(2, h, 0, 0, 1) / 20) | h in Hour];
array [Unit, Hour] of var 0..1: on;
array [Unit, Hour] of var 0.0..1.0: starts;
array [Unit, Hour] of var 0.0..400.0: power;
constraint forall (h in Hour) (sum(power[.., h]) = load[h] /\ sum (u in Unit) (most[u] * on[u, h]) >= 1.08 * load[h]);
constraint forall (u in Unit, h in Hour) (
  power[u, h] <= most[u] * on[u, h] /\ power[u, h] >= 0.35 * most[u] * on[u, h]);
constraint forall (u in Unit, h in 2..24) (
  starts[u, h] >= on[u, h] - on[u, h - 1] /\ sum(starts[u, max(2, h - 3)..h]) <= on[u, h]
  /\ power[u, h] - power[u, h - 1] <= 0.45 * most[u] /\ power[u, h - 1] - power[u, h] <= 0.45 * most[u]);
solve minimize sum (u in Unit, h in Hour) (
  amount(3, u, 0, 15, 30) * power[u, h] + amount(4, u, 0, 300, 900) * on[u, h] + amount(5, u, 0, 500, 3000) * starts[u, h]);
