% Crates on as short a deck as can be, with ballast on either side to keep it level.
include "../draws.mzn";
include "diffn.mzn";
int: n = 11; int: beam = 14;
set of int: Crate = 1..n;
array [Crate] of int: width = [2 + draw(1, c, 0) mod 6 | c in Crate];
array [Crate] of int: length = [2 + draw(2, c, 0) mod 7 | c in Crate];
array [Crate] of var 0..beam: across;
array [Crate] of var 0..8 * n: along;
var 0..8 * n: used;
var 0.0..200.0: port; var 0.0..200.0: starboard;
constraint diffn(across, along, width, length);
constraint forall (c in Crate) (across[c] + width[c] <= beam /\ along[c] + length[c] <= used);
constraint abs(sum (c in Crate) (amount(3, c, 0, 1, 9) * (across[c] + (width[c] - beam) / 2)) + 7.0 * (starboard - port)) <= 2.5;
solve minimize 100.0 * used + 1.5 * port + 1.7 * starboard;
