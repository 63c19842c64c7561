% Which of these wishes cannot all come true? It needs MiniZinc 2.10.
include "experimental/assume.mzn";

var 8..17: meeting;
var 8..17: lunch;
var 8..17: review;

constraint assume([meeting >= 11, lunch >= meeting + 2, review < meeting, lunch <= 12]);

solve satisfy;
