% Staff three committees from seven people. Each needs every skill, and any two share at most one
% member. Keep the largest one small.
set of int: Person = 1..7;
array [1..3] of set of Person: skilled = [{1, 2, 3}, {3, 4, 5}, {6, 7}];

array [1..3] of var set of Person: committee;
var 0..7: biggest = max(c in 1..3) (card(committee[c]));

constraint forall (c in 1..3, s in 1..3) (exists (p in skilled[s]) (p in committee[c]));
constraint forall (c, d in 1..3 where c < d) (card(committee[c] intersect committee[d]) <= 1);

solve minimize biggest;

output ["committees = \(committee)\nbiggest = \(biggest)\n"];
