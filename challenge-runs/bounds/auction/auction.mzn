% Bids on bundles of goods; each good is sold at most once.
include "../draw.inc";
int: bids = 250; int: goods = 60;
array[1..bids] of set of int: bundle = [{draw(b, k, goods) | k in 1..1 + draw(b, 0, 5)} | b in 1..bids];
array[1..bids] of var bool: won;
constraint forall(g in 1..goods)(sum(b in 1..bids where g in bundle[b])(won[b]) <= 1);
solve maximize sum(b in 1..bids)((30 * card(bundle[b]) + draw(b, 9, 60)) * won[b]);
