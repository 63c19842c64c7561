% Pick four of eight players for the highest score, within a budget. See docs/stopping.md.
array [1..8] of int: score = [9, 8, 8, 7, 7, 6, 6, 5];
array [1..8] of int: fee = [7, 6, 5, 5, 4, 3, 4, 2];
array [1..8] of var 0..1: picked;

constraint sum(picked) = 4;
constraint sum(p in 1..8)(fee[p] * picked[p]) <= 19;
solve maximize sum(p in 1..8)(score[p] * picked[p]);
