% Data that look random, and are the same everywhere.
function int: mix(int: x) = (x mod 2147483647 * (x mod 2147483647 + 48271) + 11) mod 2147483647;
function int: draw(int: stream, int: i, int: j) =
  mix(mix(mix(stream * 7919 + 104729) + 1299709 * i) mod 2000003 * 1009 + 15485863 * j mod 1000003) div 7;
% From low to high, in hundredths.
function float: amount(int: stream, int: i, int: j, int: low, int: high) =
  (100 * low + draw(stream, i, j) mod (100 * (high - low) + 1)) / 100;
function float: apart(int: stream, int: i, int: other, int: j) =
  sqrt(sum (axis in 1..2) (pow(amount(stream, i, axis, 0, 100) - amount(other, j, axis, 0, 100), 2)));
