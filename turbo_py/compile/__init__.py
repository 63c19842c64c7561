"""From the network to each target: the TCN, the CPU's tables, invariants and linear rows; and
the branching order."""
