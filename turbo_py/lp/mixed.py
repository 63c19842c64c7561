"""A linear program that has continuous columns, and float coefficients. Its dual inequalities and
cuts are not exact sums: they are valid by a margin for rounding."""

from random import Random

import numpy as np

from turbo_py.base.columns import Mask, Ragged
from turbo_py.base.parameters import parameters
from turbo_py.compile.linear.program import LinearProgram
from turbo_py.lp.lp import Lp, Solved
from turbo_py.native.library import allocated, native
from turbo_py.native.structs import Struct
from turbo_py.network.inequality import Inequality
from turbo_py.network.rows import Box, LinearRows


class MixedLp(Lp):
    def __init__(self, program: LinearProgram) -> None:
        assert program.reals
        self._reals = program.reals
        super().__init__(program)

    @property
    def branchable(self) -> Mask:
        return self.columns.known & ~self._reals.is_continuous

    @property
    def fixed_share(self) -> float:
        """It is never simplified."""
        return 0

    def _with_reals(self, box: Box) -> Box:
        reals, is_own = self._reals, self._reals.is_continuous & ~self.columns.known
        return Box(np.where(is_own, reals.lows, box.lows), np.where(is_own, reals.highs, box.highs))

    def _loosened(self, box: Box) -> Box:
        return self._with_reals(super()._loosened(box))

    def _packed_rows(self) -> dict[str, object]:
        lows, highs = self._with_reals(self.columns.box)
        rows, pool = self._packed(self.rows), self._packed(self._pool)
        counts_reals = (self.columns.known & self._reals.is_continuous).any()
        bounds = {"real_lows": lows, "real_highs": highs, "counts_reals": counts_reals}
        return {"real_rows": rows, "real_pool": pool, **bounds}

    def _packed(self, rows: LinearRows) -> Struct:
        """Only equations have doubts. They are among the first rows, which never leave."""
        doubts = np.zeros(len(rows))
        if rows is self.rows:
            doubts[: len(self._reals.doubts)] = self._reals.doubts
        return Struct(
            "RealRows",
            starts=rows.columns.offsets,
            columns=rows.columns.values,
            coefficients=np.asarray(rows.coefficients, dtype=float),
            limits=np.asarray(rows.limits, dtype=float),
            doubts=doubts,
            equal=rows.equal,
            count=len(rows),
        )

    def dual_inequality(self, solved: Solved) -> Inequality:
        self.ticks += (len(self.rows) + len(self.columns)) // 4 + self.rows.size // 16
        terms = np.empty((len(self.columns), 4), dtype=np.int64)
        dual = Struct("DualInequality", terms=terms)
        allocated(native().turbo_derive_dual_inequality(self.packed(), solved.multipliers, dual))
        return Inequality(terms[: dual["size"]], dual["limit"])

    def binding_cuts(self, solved: Solved, terms: int) -> list[Inequality]:
        """The engine has no continuous columns."""
        return []

    def rounding_cuts(self, solved: Solved, random: Random) -> LinearRows:
        """Mixed-integer rounding cuts, from rows of the tableau and from paths of tight rows."""
        lows, highs = self._with_reals(self.columns.box)
        _, tableau = self.tableau(solved, parameters.mixed_tableau_rows)
        cuts, terms = parameters.mixed_found_cuts, parameters.mixed_found_terms
        sizes, limits = np.empty(cuts, dtype=np.int64), np.empty(cuts)
        columns, coefficients = np.empty(terms, dtype=np.int64), np.empty(terms)
        search = Struct(
            "CutSearch",
            relaxed=Struct(
                "Relaxed",
                rows=self._packed(self.rows),
                lows=lows,
                highs=highs,
                point=solved.point.clip(lows, highs),
                is_integer=~self._reals.is_continuous,
                width=len(lows),
            ),
            tableau=tableau,
            tableau_count=len(tableau),
            seed=random.getrandbits(32),
            work=parameters.mixed_cut_work,
            sizes=sizes,
            columns=columns,
            coefficients=coefficients,
            limits=limits,
            most_cuts=cuts,
            most_terms=terms,
        )
        allocated(native().turbo_find_real_cuts(search))
        self.ticks += 20_000 + search["work"] // 8
        cuts, terms = search["cut_count"], search["term_count"]
        return LinearRows(
            Ragged(columns[:terms], sizes[:cuts]),
            coefficients[:terms],  # type: ignore[arg-type]
            limits[:cuts],  # type: ignore[arg-type]
            np.zeros(cuts, dtype=bool),
        )
