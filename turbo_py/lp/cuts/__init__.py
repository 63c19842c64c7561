"""Cuts from integer rows, and from probing. Those of one constraint are in its module, in
constraints/."""

from random import Random

import numpy as np

from turbo_py.base.columns import Floats
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.sides import Implications, exclusive_sets
from turbo_py.lp.cuts.cardinality import cardinality_cuts
from turbo_py.lp.cuts.cliques import clique_cuts
from turbo_py.lp.cuts.covers import cover_cuts
from turbo_py.lp.cuts.gomory import Equations
from turbo_py.lp.cuts.implied_bounds import implied_bound_cuts
from turbo_py.lp.cuts.lifting import lifted_cuts
from turbo_py.lp.cuts.rounding import rounded
from turbo_py.lp.cuts.zero_half import zero_half_cuts
from turbo_py.lp.lp import Lp, Solved
from turbo_py.lp.mixed import MixedLp
from turbo_py.network.rows import Box, LinearRows

#: Larger coefficients are divided down to this.
MAX_COEFFICIENT = 2**15
LEAST_EFFICACY = 1e-3


def find_cuts(lp: Lp, solved: Solved, implications: Implications, random: Random) -> LinearRows:
    """The best that an optimal point violates. They hold where the rows and implications do."""
    box, point, all_rows = lp.columns.box, solved.point, lp.all_rows
    modest = all_rows.take(all_rows.modest(implications.box))
    exclusive = exclusive_sets(modest, implications.box)
    probed = [
        implied_bound_cuts(exclusive, implications, point, random),
        lifted_cuts(modest, implications, point),
    ]
    implied = _tidied(LinearRows.stacked(probed), box)
    counted = _tidied(cardinality_cuts(lp.rows, box), box)
    found = [clique_cuts(exclusive, implications, point)]
    lp.ticks += 30_000 + all_rows.size + len(implications.gains)
    if solved.fractional.size and len(implied) < parameters.cut_many_implied:
        equations = Equations(lp.rows, box, point)
        found += [
            equations.gomory_cuts(*lp.tableau(solved, parameters.cut_tableau_rows)),
            equations.rounding_cuts(random),
            cover_cuts(lp.rows, box, point),
            zero_half_cuts(modest, box, point),
        ]
        lp.ticks += (
            80_000
            + 100 * min(len(modest), parameters.zero_half_rows)
            + 2 * equations.work
            + 3 * sum(each.size for each in found)
        )
    cuts = _tidied(LinearRows.stacked(found), box)
    large = cuts.largest > MAX_COEFFICIENT
    smaller, _ = rounded(
        cuts.take(large), cuts.largest[large] // MAX_COEFFICIENT + 1, box, point, 1
    )
    cuts = LinearRows.stacked([cuts.take(~large), _tidied(smaller, box)])
    terms = min(lp.rows.size, 20 * len(point)) // 2 + parameters.cut_few_terms
    # Each on its own, since a deeper cut is often nearly parallel to a cardinality cut.
    chosen = [_selected(each, point, terms, parameters.cuts_per_round) for each in (cuts, counted)]
    return LinearRows.stacked([*chosen, implied])


def find_mixed_cuts(lp: MixedLp, solved: Solved, random: Random) -> LinearRows:
    terms = lp.rows.size // 2 + parameters.cut_few_terms
    return _selected(
        lp.rounding_cuts(solved, random), solved.point, terms, parameters.mixed_cuts_per_round
    )


def _tidied(cuts: LinearRows, box: Box) -> LinearRows:
    return cuts.take(cuts.modest(box)).collected().tightened(box)


def _selected(cuts: LinearRows, point: Floats, terms: int, most: int) -> LinearRows:
    """Deep, sparse, and unlike one another."""
    efficacies = cuts.efficacies(point)
    order = np.argsort(-efficacies / (cuts.columns.sizes + 20) ** 0.25, kind="stable")
    order = order[efficacies[order] > LEAST_EFFICACY][: 4 * most]
    cuts, chosen = cuts.take(order), list[int]()
    allowed, direction = np.ones(len(cuts), dtype=bool), np.zeros(len(point))
    while allowed.any() and len(chosen) < most and terms > 0:
        chosen.append(best := int(allowed.argmax()))
        at = slice(*cuts.columns.offsets[best : best + 2])
        terms -= at.stop - at.start
        direction[cuts.columns.values[at]] = cuts.coefficients[at] / cuts.norms[best]
        allowed &= (
            cuts.total(cuts.coefficients * direction[cuts.columns.values])
            < parameters.cut_max_parallelism * cuts.norms
        )
        allowed[best], direction[cuts.columns.values[at]] = False, 0
    return cuts.take(np.array(chosen, dtype=np.int64))
