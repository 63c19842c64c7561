"""Cardinality cuts: a total takes at least so many units, since none adds more than the largest.

Where the units of a cost are nearly alike, this one row closes most of the gap. Other roundings
keep the total among their terms, and so say far less once a node has moved it.
"""

from turbo_py.lp.cuts.rounding import rounded
from turbo_py.network.rows import Box, LinearRows


def cardinality_cuts(rows: LinearRows, box: Box) -> LinearRows:
    """Chvátal's rounding of each long equation, both ways, by its largest coefficient."""
    rows = rows.take(rows.equal & (rows.columns.sizes > 3) & (rows.largest > 1))
    both = LinearRows.stacked([rows, rows.negated()])
    return rounded(both, both.largest, box, box.lows.astype(float), steps=1)[0]
