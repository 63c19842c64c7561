include "turbo.mzn";

predicate fzn_lex_lesseq_bool(array [int] of var bool: xs, array [int] of var bool: ys) =
  turbo_lex_order(array1d(xs), array1d(ys), length(xs) > length(ys));
