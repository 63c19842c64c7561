% A number from 1 to `top` that looks random, and is the same in every MiniZinc.
function int: draw(int: i, int: j, int: top) =
  let { int: h = (7919 * i + 104729 * j + 31 * i * j + 12345) mod 65521 } in (h * h mod 65521) * (h + 17) mod 65519 mod top + 1;
