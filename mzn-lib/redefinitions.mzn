% The solver has integer and Boolean variables only: a set variable becomes an array of Booleans.
include "nosets.mzn";
