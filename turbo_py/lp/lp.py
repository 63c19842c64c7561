"""A linear program being solved: the rows that the simplex has, and those that wait."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Floats, Ints, Mask, marked
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.program import LinearProgram
from turbo_py.lp import audit
from turbo_py.lp.simplex import Simplex, Verdict
from turbo_py.native.library import native
from turbo_py.native.structs import Struct
from turbo_py.network.inequality import Inequality
from turbo_py.network.rows import Box, LinearRows

#: A row joins if the point lies this far beyond it.
LEAST_EFFICACY = 1e-4
#: A value this near an integer counts as one.
INTEGRAL = 1e-5
#: The simplex has failed if it gives a larger number.
MAX_SUGGESTED = 1e30

#: Where a row comes from, unless it is a cut: that has the number of its round, from 1.
_EAGER, _LAZY = -1, 0


class Solved(NamedTuple):
    verdict: Verdict
    box: Box
    #: Within the box.
    point: Floats
    #: That of the objective view at the point.
    value: float
    multipliers: Floats
    #: Of the columns that can be branched on.
    fractional: Ints


class Lp:
    def __init__(self, program: LinearProgram) -> None:
        self._program, self.columns = program, program.columns
        #: In the engine's ticks.
        self.ticks = 10_000 + 5 * program.rows.size
        #: How often cuts have been added.
        self.rounds = 0
        self.rows, self._pool = LinearRows.stacked([]), program.rows.take(program.lazy)
        # For each of `rows`.
        self._origins = self._idle = np.zeros(0, dtype=np.int64)
        self._magnitudes = np.zeros(0)

        self._optimised = slice(max(program.objective, 0), program.objective + 1)
        # The objective's own bounds would hide the rows that limit it.
        low, high = self.columns.box.take(self._optimised)
        room = 2 * np.minimum(high // 2 - low // 2, 2**50) + 2
        self._loose = Box(low - room, high + room)
        gains = np.zeros(len(self.columns))
        gains[self._optimised] = program.sense
        self._simplex = Simplex(self._loosened(self.columns.box), gains, program.rows)
        self._add(program.rows.take(~program.lazy), _EAGER)
        if len(self._pool) <= parameters.lp_few_rows:
            self._admit(np.arange(len(self._pool)))

    def _loosened(self, box: Box) -> Box:
        lows, highs = box.lows.copy(), box.highs.copy()
        lows[self._optimised], highs[self._optimised] = self._loose
        return Box(lows, highs)

    @property
    def branchable(self) -> Mask:
        """The columns that the engine knows, and that must be whole."""
        return self.columns.known

    def take_ticks(self) -> int:
        ticks, self.ticks = self.ticks, 0
        return ticks

    @property
    def all_rows(self) -> LinearRows:
        return LinearRows.stacked([self.rows, self._pool])

    @property
    def has_separators(self) -> bool:
        return bool(self._program.separators)

    @property
    def fixed_share(self) -> float:
        """Of the columns, those that the root has fixed since the program was made."""
        (lows, highs), first = self.columns.box, self._program.columns.box
        return ((lows == highs) & (first.lows < first.highs)).sum() / max(len(lows), 1)

    def settle(self, store: Ints) -> None:
        """Takes the bounds of the engine's root."""
        self.columns = replace(self.columns, box=self.columns.within(store))
        self.ticks += len(self.columns)

    def simplified(self) -> tuple[Lp, Ints]:
        """For its present bounds, with its cuts as lazy rows. Also the columns that stay."""
        lazy = np.append(self._origins != _EAGER, np.ones(len(self._pool), dtype=bool))
        program = replace(self._program, columns=self.columns, rows=self.all_rows, lazy=lazy)
        program, kept = program.simplified()
        return Lp(program), kept

    def node_ticks(self, solved: Solved) -> int:
        """About what one takes, with the rows that this optimum needs."""
        needed = (self._origins == _EAGER) | (solved.multipliers != 0)
        size = (
            int(needed.sum()) + len(self.columns) + int(self.rows.columns.sizes[needed].sum()) // 2
        )
        return 2000 + 3 * size

    def solve(self, box: Box) -> Solved:
        verdict, point, multipliers, ticks = self._simplex.solve(
            self._loosened(box), parameters.lp_call_ticks
        )
        self.ticks += ticks + 1000 + (len(self.rows) + len(self.columns)) // 2
        if not (_is_sane(point) and _is_sane(multipliers)):
            verdict, point, multipliers = (
                Verdict.FAILED,
                box.lows.astype(float),
                np.zeros(len(self.rows)),
            )
        value = float(point[self._optimised].sum()) * self._program.sense
        point = np.minimum(np.maximum(point, box.lows), box.highs)
        fractional = np.flatnonzero((_fractionality(point) > INTEGRAL) & self.branchable)
        return Solved(verdict, box, point, value, multipliers, fractional)

    def packed(self) -> Struct:
        """The native Program. It holds until the rows or the columns change."""
        columns, simplex = self.columns, self._simplex
        self.ticks += 1500 + len(self._pool) // 16
        return Struct(
            "Program",
            views=columns.views,
            shifts=columns.shifts,
            lows=columns.box.lows,
            highs=columns.box.highs,
            width=len(columns),
            **self._packed_rows(),
            magnitudes=self._magnitudes,
            # Twice what lets a row join, so that the two tests cannot disagree by rounding.
            tolerances=2 * LEAST_EFFICACY * self._pool.norms,
            objective=self._program.objective,
            sense=self._program.sense,
            loose_low=self._loose.lows.sum(),
            loose_high=self._loose.highs.sum(),
            simplex=simplex.address,
            units=simplex.units,
            scales=simplex.scales,
            cost_unit=simplex.cost_unit,
        )

    def _packed_rows(self) -> dict[str, object]:
        return {"rows": self.rows.packed, "pool": self._pool.packed}

    def dual_inequality(self, solved: Solved) -> Inequality:
        """The rows, added up with integer multipliers near those of the simplex. At an optimum, it
        bounds the objective and has the reduced costs; otherwise it may show that the box is empty.
        """
        rows, width = self.rows, len(self.columns)
        assert len(solved.multipliers) == len(rows)
        self.ticks += (len(rows) + width) // 8 + rows.size // 32
        multipliers, totals, terms = (
            np.empty(shape, dtype=np.int64) for shape in (len(rows), width, (width, 4))
        )
        dual = Struct("DualInequality", multipliers=multipliers, totals=totals, terms=terms)
        native().turbo_derive_dual_inequality(self.packed(), solved.multipliers, dual)
        audit.combination(rows, multipliers, totals, dual["total_limit"])
        return Inequality(terms[: dual["size"]], dual["limit"])

    def reduced_costs(self, solved: Solved) -> Floats:
        rows = self.rows
        terms = rows.coefficients * solved.multipliers[rows.columns.rows]
        return np.bincount(rows.columns.values, terms, len(self.columns)).astype(float)

    def binding_cuts(self, solved: Solved, terms: int) -> list[Inequality]:
        """Those that an optimum rests on, and that have at most so many terms."""
        short = self.rows.columns.sizes <= terms
        rows = self.rows.take((solved.multipliers > 0) & (self._origins > _LAZY) & short)
        each = zip(
            rows.columns, rows.columns.like(rows.coefficients), rows.limits.tolist(), strict=True
        )
        self.ticks += 400 * len(rows)
        return [self.columns.inequality(*row) for row in each]

    def add_cuts(self, cuts: LinearRows) -> None:
        self.rounds += 1
        self._add(cuts, self.rounds)

    def add_violated(self, point: Floats) -> bool:
        """Adds the waiting rows that the point violates most, or else the constraints' own cuts.
        Returns whether there were any."""
        if len(self._pool):
            self.ticks += 500 + self._pool.size // 8 + len(self._pool) // 4
            efficacies = self._pool.efficacies(point)
            if (violated := np.flatnonzero(efficacies > LEAST_EFFICACY)).size:
                most = max(parameters.lp_few_rows, len(self.rows) // 2)
                self._admit(violated[np.argsort(-efficacies[violated], kind="stable")[:most]])
                return True
        found = []
        for columns, separate in self._program.separators:
            self.ticks += 8000 + len(columns)
            if len(cuts := separate(point[columns])):
                found.append(cuts.renamed(columns))
        if not found:
            return False
        cuts, box = LinearRows.stacked(found), self.columns.box
        cuts = cuts.take(cuts.modest(box)).collected().tightened(box)
        cuts = cuts.take(cuts.efficacies(point) > LEAST_EFFICACY)
        self._add(cuts, _LAZY)
        return len(cuts) > 0

    def _add(self, rows: LinearRows, origin: int) -> None:
        if len(rows):
            self._simplex.add(rows)
            self.rows = LinearRows.stacked([self.rows, rows])
            self._origins = np.append(self._origins, np.full(len(rows), origin))
            self._idle = np.append(self._idle, np.zeros(len(rows), dtype=np.int64))
            self._magnitudes = np.append(self._magnitudes, rows.magnitudes(self.columns.box))
            self.ticks += 4000 + self.rows.size

    def _admit(self, waiting: Ints) -> None:
        self._add(self._pool.take(waiting), _LAZY)
        self._pool = self._pool.take(~marked(waiting, len(self._pool)))
        self.ticks += self._pool.size // 3

    def retire_slack(self, solved: Solved, patience: int) -> None:
        """Rows that have had slack in so many rounds leave. This outdates `solved`."""
        slack = (self.rows.efficacies(solved.point) < -LEAST_EFFICACY) & (solved.multipliers == 0)
        self._idle = np.where(slack, self._idle + 1, 0)
        lazy = self._origins == _LAZY
        self._remove(
            (self._idle >= patience)
            & ((self._origins > _LAZY) | (lazy & (lazy.sum() > parameters.lp_few_rows)))
        )

    def drop_cuts(self, since: int) -> None:
        """Those that were added after so many rounds."""
        self._remove(self._origins > since)

    def _remove(self, leaving: Mask) -> None:
        """Lazy rows go back to waiting. Cuts are found again if they are needed."""
        if leaving.any():
            self._simplex.keep(~leaving)
            waiting = self.rows.take(leaving & (self._origins == _LAZY))
            self._pool, self.rows = (
                LinearRows.stacked([self._pool, waiting]),
                self.rows.take(~leaving),
            )
            self._origins, self._idle = self._origins[~leaving], self._idle[~leaving]
            self._magnitudes = self._magnitudes[~leaving]
            self.ticks += 4000 + self.rows.size + self._pool.size // 8

    def tableau(self, solved: Solved, count: int) -> tuple[Ints, Floats]:
        """The most fractional of the basic columns; and for each, the multipliers of its row."""
        basic = self._simplex.basic_columns()
        places = np.flatnonzero(basic < len(self.columns))
        distances = _fractionality(solved.point[basic[places]])
        places = places[
            np.argsort(-distances, kind="stable")[: min(count, (distances > 0.01).sum())]
        ]
        rows = [self._simplex.tableau_multipliers(place, basic[place]) for place in places.tolist()]
        weights = np.reshape(rows, (len(places), len(self.rows)))
        self.ticks += len(places) * (200 + len(self.rows) // 2)
        return basic[places], weights if _is_sane(weights) else np.zeros_like(weights)


def _fractionality(values: Floats) -> Floats:
    return np.abs(values - np.rint(values))


def _is_sane(values: Floats) -> bool:
    return bool(np.abs(values).max(initial=0) < MAX_SUGGESTED)
