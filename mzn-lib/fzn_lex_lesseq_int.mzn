include "turbo.mzn";

predicate fzn_lex_lesseq_int(array [int] of var int: xs, array [int] of var int: ys) =
  turbo_lex_order(array1d(xs), array1d(ys), length(xs) > length(ys));
