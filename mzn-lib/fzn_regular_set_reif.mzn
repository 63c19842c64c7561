% The standard file would confine the variables to the alphabet even where b is false.
predicate fzn_regular_set_reif(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  let {
    array [0..Q, S] of int: moves =
      array2d(0..Q, S, [if q = 0 then 0 else d[q, s] endif | q in 0..Q, s in S]);
    array [int] of var int: word = array1d(xs);
    array [0..length(xs)] of var 0..Q: state;
  } in state[0] = q0 /\
    forall (i in 1..length(xs)) (state[i] = moves[state[i - 1], max(min(word[i], max(S)), min(S))]) /\
    (b <-> state[length(xs)] in F /\ forall (x in xs) (x in S));

% Its former name.
predicate fzn_regular_reif(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F,
  var bool: b
) = fzn_regular_set_reif(xs, Q, S, d, q0, F, b);
