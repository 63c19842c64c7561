% Sites in a square. Site 0 is the depot, in the middle.
include "../bounds/draw.inc";
function int: at(int: site, int: axis) = if site = 0 then 500 else draw(site, axis, 1000) endif;
function int: between(int: a, int: b) = round(sqrt(pow(at(a, 1) - at(b, 1), 2) + pow(at(a, 2) - at(b, 2), 2)));
