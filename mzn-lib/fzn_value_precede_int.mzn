% The standard decomposition does not state its Booleans as functions, so a local search would have
% to move each of them.
predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs) =
  let {
    array [int] of var int: ys = array1d(xs);
    array [0..length(ys)] of var bool: seen;
  } in
  not seen[0] /\
  forall (i in index_set(ys)) (
    (seen[i] <-> (seen[i - 1] \/ ys[i] = before)) /\ (seen[i - 1] \/ ys[i] != after)
  );
