% The solver takes set variables itself, so a model that includes this file keeps them.
% The standard one would give them Booleans of which the solver's globals on sets know nothing.
