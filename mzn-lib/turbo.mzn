% The global constraints that the solver takes whole. turbo_py/constraints/ gives the meaning of each.
predicate turbo_all_different(array [int] of var int: xs, set of int: excepted);
predicate turbo_alternative(
  var int: start, var int: duration, var bool: occurring,
  array [int] of var int: starts, array [int] of var int: durations, array [int] of var bool: present
);
predicate turbo_bin_packing(
  array [int] of var int: loads, array [int] of var int: bins, array [int] of int: weights,
  int: first, int: exact
);
predicate turbo_circuit(array [int] of var int: successors, int: first, int: partial);
predicate turbo_connected(
  array [int] of int: tails, array [int] of int: heads,
  array [int] of var bool: nodes, array [int] of var bool: edges
);
predicate turbo_cumulative(
  array [int] of var int: starts, array [int] of var int: durations, array [int] of var int: usages,
  var int: capacity
);
predicate turbo_diffn(
  array [int] of var int: x, array [int] of var int: y,
  array [int] of var int: width, array [int] of var int: height, int: strict
);
predicate turbo_disjunctive(
  array [int] of var int: starts, array [int] of var int: durations, array [int] of var bool: present,
  int: strict
);
predicate turbo_dreachable(
  array [int] of int: tails, array [int] of int: heads,
  array [int] of var bool: nodes, array [int] of var bool: edges, var int: root
);
predicate turbo_global_cardinality(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: counts
);
predicate turbo_inverse(array [int] of var int: f, int: f_first, array [int] of var int: g, int: g_first);
predicate turbo_lex(int: tag, array [int] of var int: xs, array [int] of var int: ys, int: strict);
predicate turbo_mdd(array [int] of var int: xs, array [int] of int: arcs);
predicate turbo_nvalue(var int: n, array [int] of var int: xs);
predicate turbo_precede_chain(int: tag, array [int] of int: chain, array [int] of var int: xs);
predicate turbo_regular(
  array [int] of var int: xs, int: first_symbol, int: symbols, array [int] of int: transitions,
  int: start, set of int: accepting
);
predicate turbo_sort(array [int] of var int: xs, array [int] of var int: ys);
predicate turbo_span(
  var int: start, var int: duration, var bool: occurring,
  array [int] of var int: starts, array [int] of var int: durations, array [int] of var bool: present
);
predicate turbo_table(array [int] of var int: xs, array [int] of int: tuples);
predicate turbo_table_reif(array [int] of var int: xs, array [int] of int: tuples, var bool: b);

% Those on sets, which turbo_py/frontend/sets/ turns into sums over Booleans.
predicate turbo_all_disjoint(array [int] of var set of int: xs);
predicate turbo_inverse_set(
  array [int] of var set of int: f, int: f_first, array [int] of var set of int: g, int: g_first
);
predicate turbo_partition_set(array [int] of var set of int: xs, set of int: universe);

% The least of some indices, or 1 if there are none.
function int: turbo_first(set of int: indices) =
  if card(indices) = 0 then 1 else min(indices) endif;

% The ends of some edges, with the nodes numbered from 1.
function array [int] of int: turbo_ends(array [int] of int: ends, set of int: nodes) =
  [node - min(nodes) + 1 | node in ends];

% The start of each task if it occurs. `deopt` is undefined on one that is known to be absent.
function array [int] of var int: turbo_starts(array [int] of var opt int: starts) =
  [if ub(bool2int(occurs(s))) = 0 then 0 else deopt(s) endif | s in starts];

% A table without columns allows the empty tuple only if it has a row.
test turbo_has_rows(array [int, int] of $T: tuples) = card(index_set_1of2(tuples)) > 0;

% 1 within `symmetry_breaking_constraint`, and else 0.
function int: turbo_tag() = bool2int(mzn_in_symmetry_breaking_constraint());

% Over the places that both arrays have. Unless it is strict, those may be equal.
predicate turbo_lex_order(array [int] of var int: xs, array [int] of var int: ys, bool: strict) =
  let { int: n = min(length(xs), length(ys)); }
  in turbo_lex(turbo_tag(), [xs[i] | i in 1..n], [ys[i] | i in 1..n], bool2int(strict));
