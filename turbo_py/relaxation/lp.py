"""A linear program being solved: the rows that the simplex has, and those that wait."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turbo_py.columns import Floats, Ints
from turbo_py.relaxation import audit
from turbo_py.relaxation.program import LinearProgram
from turbo_py.relaxation.simplex import Simplex, Verdict
from turbo_py.wide.inequality import Inequality
from turbo_py.wide.rows import MAX_EXACT, Box, LinearRows

#: So few lazy rows are all there from the start.
FEW_ROWS = 400
#: A row joins if the point lies this far beyond it, and leaves after so many idle rounds.
LEAST_EFFICACY, MAX_IDLE = 1e-4, 3
#: Cuts that have left the simplex wait for another turn while all rows have at most so many terms.
POOL_GROWTH = 200_000
#: A term this small beside the largest is only the rounding of a zero.
NOISE = 2.0**-32
#: The effort of one call of the simplex, after which a time limit or another tactic has its turn.
CALL_EFFORT = 2_000_000


class Solved(NamedTuple):
    verdict: Verdict
    box: Box
    #: Within the box.
    point: Floats
    #: That of the objective view at the point.
    value: float
    multipliers: Floats


class Lp:
    def __init__(self, program: LinearProgram) -> None:
        self._program, self.columns = program, program.columns
        #: In the engine's steps.
        self.effort = 10_000 + 5 * program.rows.size
        self.rows, self._idle = LinearRows.stacked([]), np.zeros(0, dtype=np.int64)
        self._magnitudes, self._staying = np.zeros(0), int((~program.lazy).sum())
        self._gains = np.zeros(len(self.columns))
        self._optimised = slice(max(program.objective, 0), program.objective + 1)
        self._gains[self._optimised] = program.sense
        self._simplex = Simplex(self._loosened(self.columns.box), self._gains)
        self._pool = program.rows.take(program.lazy)
        self._is_cut = np.zeros(0, dtype=bool)
        self.add(program.rows.take(~program.lazy), cuts=False)
        if len(self._pool) <= FEW_ROWS:
            self._admit(np.arange(len(self._pool)))

    def _loosened(self, box: Box) -> Box:
        """The objective's own bounds would hide the rows that limit it."""
        lows, highs, own = box.lows.copy(), box.highs.copy(), self._optimised
        low, high = self._program.columns.box.take(own)
        room = np.minimum(high - low, 2**50) + 1
        lows[own], highs[own] = low - room, high + room
        return Box(lows, highs)

    def take_effort(self) -> int:
        effort, self.effort = self.effort, 0
        return effort

    @property
    def fixed_share(self) -> float:
        """Of the columns, those that the root has fixed since the program was made."""
        (lows, highs), first = self.columns.box, self._program.columns.box
        return float(((lows == highs) & (first.lows < first.highs)).mean())

    def binding_cuts(self, solved: Solved) -> list[Inequality]:
        """The rows that the program did not have, and that an optimum rests on."""
        rows = self.rows.take((solved.multipliers > 0) & self._is_cut)
        a = rows.columns.like(rows.coefficients)
        return [
            self.columns.inequality(*row)
            for row in zip(rows.columns, a, rows.limits.tolist(), strict=True)
        ]

    @property
    def all_rows(self) -> LinearRows:
        return LinearRows.stacked([self.rows, self._pool])

    def settle(self, store: Ints) -> None:
        """Takes the bounds of the engine's root."""
        self.columns = replace(self.columns, box=self.columns.within(store))

    def simplified(self) -> tuple[Lp, Ints]:
        """For the bounds that it has now. Also the columns that stay."""
        lazy = np.arange(len(self.rows) + len(self._pool)) >= self._staying
        program = replace(self._program, columns=self.columns, rows=self.all_rows, lazy=lazy)
        program, kept = program.simplified()
        return Lp(program), kept

    def solve(self, box: Box, iterations: int | None = None) -> Solved:
        per_iteration = 60 + (len(self.rows) + len(self.columns) // 4) // 3 + self.rows.size // 100
        iterations = iterations or CALL_EFFORT // per_iteration + 10
        verdict, point, multipliers, taken = self._simplex.solve(self._loosened(box), iterations)
        self.effort += 3000 + 4 * (len(self.rows) + len(self.columns)) + self.rows.size // 4
        self.effort += taken * per_iteration
        if not (np.isfinite(point).all() and np.isfinite(multipliers).all()):
            verdict, point, multipliers = Verdict.FAILED, box.lows * 1.0, self._magnitudes * 0
        value = float(point[self._optimised].sum()) * self._program.sense
        point = np.minimum(np.maximum(point, box.lows), box.highs)
        return Solved(verdict, box, point, value, multipliers)

    def proof(self, solved: Solved) -> Inequality:
        """The rows, added up with integer multipliers near those of the simplex. At an optimum, it
        bounds the objective and has the reduced costs; otherwise it may show that the box is empty.
        """
        rows = self.rows
        weights = np.where(rows.equal, solved.multipliers, np.maximum(solved.multipliers, 0))
        weights /= max(np.abs(weights).max(initial=0), 1e-100)
        # Rounding towards zero keeps the magnitude within the exact range.
        scale = MAX_EXACT / 2 / max(float(np.abs(weights) @ self._magnitudes), 1)
        multipliers = (weights * scale).astype(np.int64)
        totals = np.zeros(len(self.columns), dtype=np.int64)
        np.add.at(totals, rows.columns.values, rows.coefficients * multipliers[rows.columns.rows])
        limit, x = int(multipliers @ rows.limits), np.flatnonzero(totals)
        audit.combination(rows, multipliers, totals, limit)
        unit = np.abs(totals[self._optimised]).sum() or np.abs(totals).max(initial=0)
        return self.columns.inequality(x, totals[x], limit, NOISE * unit)

    def add(self, rows: LinearRows, *, cuts: bool = True) -> None:
        if len(rows):
            self._is_cut = np.append(self._is_cut, np.full(len(rows), cuts))
            self._simplex.add(rows)
            self.rows = LinearRows.stacked([self.rows, rows])
            self._idle = np.append(self._idle, np.zeros(len(rows), dtype=np.int64))
            self._magnitudes = np.append(self._magnitudes, rows.magnitudes(self.columns.box))
            self.effort += 2000 + self.rows.size // 2

    def add_violated(self, point: Floats) -> bool:
        """Adds the waiting rows that the point violates most, or else the constraints' own cuts.
        Returns whether there were any."""
        self.effort += self._pool.size // 8
        efficacies = self._pool.efficacies(point) if len(self._pool) else point[:0]
        if (violated := np.flatnonzero(efficacies > LEAST_EFFICACY)).size:
            most = max(FEW_ROWS, len(self.rows) // 2)
            self._admit(violated[np.argsort(-efficacies[violated], kind="stable")[:most]])
            return True
        if not self._program.separators:
            return False
        found = []
        for columns, separate in self._program.separators:
            self.effort += 4000 + len(columns)
            found.append(separate(point[columns]).renamed(columns))
        cuts = LinearRows.stacked(found)
        cuts = cuts.take(cuts.modest(self.columns.box)).collected().tightened(self.columns.box)
        cuts = cuts.take(cuts.efficacies(point) > LEAST_EFFICACY)
        self.add(cuts)
        return len(cuts) > 0

    def _admit(self, waiting: Ints) -> None:
        self.add(self._pool.take(waiting), cuts=False)
        self._pool = self._pool.take(np.delete(np.arange(len(self._pool)), waiting))
        self.effort += self._pool.size // 3

    def retire_idle(self, solved: Solved) -> None:
        """Rows that have had slack for some rounds go back to waiting. This outdates `solved`."""
        slack = self.rows.efficacies(solved.point) < -LEAST_EFFICACY
        self._idle = np.where(slack & (solved.multipliers == 0), self._idle + 1, 0)
        self._idle[: self._staying] = 0
        idle = self._idle >= MAX_IDLE
        if idle.any():
            self._simplex.remove(np.flatnonzero(idle))
            if self._pool.size < self._program.rows.size + POOL_GROWTH:
                self._pool = LinearRows.stacked([self._pool, self.rows.take(idle)])
            self.rows, self._is_cut = self.rows.take(~idle), self._is_cut[~idle]
            self._idle, self._magnitudes = self._idle[~idle], self._magnitudes[~idle]
            self.effort += 3000 + self.rows.size + self._pool.size // 8

    def tableau(self, solved: Solved, count: int) -> tuple[Ints, Floats]:
        """The most fractional of the basic columns; and for each, the multipliers of its row."""
        basic = self._simplex.basic_columns()
        places = np.flatnonzero((basic >= 0) & (basic < len(self.columns)))
        distances = fractionality(solved.point[basic[places]])
        places = places[
            np.argsort(-distances, kind="stable")[: min(count, (distances > 0.01).sum())]
        ]
        weights = [self._simplex.tableau_multipliers(place) for place in places.tolist()]
        self.effort += len(places) * (200 + len(self.rows) // 2)
        return basic[places], np.nan_to_num(weights).reshape(len(places), len(self.rows))


def fractionality(values: Floats) -> Floats:
    return np.abs(values - np.rint(values))
