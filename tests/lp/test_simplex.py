"""The dual simplex agrees with HiGHS while bounds and rows change."""

import numpy as np
import pytest

from tests.support.runs import RANDOM_MODELS
from turbo_py.base.columns import Ragged
from turbo_py.drivers.unbounded.programs import Program
from turbo_py.lp.simplex import Simplex, Verdict
from turbo_py.network.rows import Box, LinearRows

SEEDS = RANDOM_MODELS // 2
AMPLE = 10**9


def random_rows(random, count, inside, top):
    """Sparse, often tight at the point `inside`, and at times repeated."""
    shape = count, len(inside)
    matrix = random.integers(-top, top + 1, shape) * (random.random(shape) < 4 / len(inside))
    matrix[:, 0] += ~matrix.any(axis=1)
    matrix[-1] = matrix[random.integers(count)]
    equal, (row, x) = random.random(count) < 0.2, np.nonzero(matrix)
    limits = matrix @ inside + random.choice([0, 0, 1, 3 * top], count) * ~equal
    return LinearRows.of(Ragged(matrix[row, x], np.bincount(row)), x, limits, equal)


class Both:
    def __init__(self, seed, size):
        self.random = random = np.random.default_rng(seed)
        lows = random.choice([0, 0, 0, -7, 100], size)
        self.box = Box(lows, lows + random.choice([1, 1, 5, 1000], size))
        self.inside = random.integers(*self.box, endpoint=True)
        self.top, self.gains = random.choice([1, 9, 500]), random.integers(-5, 6, size) * 1.0
        self.rows = random_rows(random, size, self.inside, self.top)
        self.simplex = Simplex(self.box, self.gains, self.rows)
        self.simplex.add(self.rows)

    def change_rows(self):
        kept = self.random.random(len(self.rows)) < 0.8
        new = random_rows(self.random, 1 + len(self.inside) // 5, self.inside, self.top)
        self.simplex.keep(kept)
        self.simplex.add(new)
        self.rows = LinearRows.stacked([self.rows.take(kept), new])

    def smaller_box(self):
        fixed = self.random.random(len(self.inside)) < self.random.choice([0, 0.05, 0.3])
        values = np.where(self.random.random(len(fixed)) < 0.8, self.inside, self.box.lows)
        return Box(*(np.where(fixed, values, bounds) for bounds in self.box))

    def optimum(self, box):
        """By HiGHS, or None."""
        program = Program(self.rows, *box)
        answer, point = program.maximise(self.gains), np.where(self.gains > 0, *box[::-1]) * 1.0
        point[program.columns] = answer.point[program.columns]
        inside = (point >= box.lows - 1e-6).all() and (point <= box.highs + 1e-6).all()
        assert answer.is_final
        return point @ self.gains if inside and self.rows.excess(point).max() < 1e-4 else None

    def bound(self, box, gains, multipliers):
        """What the multipliers prove of the gains."""
        weights = np.where(self.rows.equal, multipliers, np.maximum(multipliers, 0))
        terms = self.rows.coefficients * weights[self.rows.columns.rows]
        reduced = gains - np.bincount(self.rows.columns.values, terms, len(gains))
        return weights @ self.rows.limits + np.maximum(*(reduced * each for each in box)).sum()


@pytest.mark.parametrize(("size", "seeds"), [(6, SEEDS), (30, SEEDS // 2), (300, SEEDS // 25 + 1)])
def test_optima_and_contradictions_come_with_their_proofs(size, seeds):
    verdicts = set()
    for seed in range(seeds):
        both = Both(seed, size)
        for _ in range(6):
            box = both.smaller_box()
            verdict, point, multipliers, _ = both.simplex.solve(box, AMPLE)
            verdicts.add(verdict)
            if (best := both.optimum(box)) is None:
                assert verdict is Verdict.INFEASIBLE
                assert both.bound(box, 0 * both.gains, multipliers) < 0
            else:
                assert verdict is Verdict.OPTIMAL
                assert both.rows.excess(point).max() < 1e-3
                proved = both.bound(box, both.gains, multipliers)
                assert [point @ both.gains, proved] == pytest.approx([best, best], abs=0.03)
            if both.random.random() < 0.5:
                both.change_rows()
    assert verdicts == {Verdict.OPTIMAL, Verdict.INFEASIBLE}


def test_a_row_of_the_tableau_has_only_its_own_basic_column():
    both = Both(1, 30)
    both.simplex.solve(both.box, AMPLE)
    rows, basis = both.rows, both.simplex.basic_columns()
    columns = basis[basis < 30]
    assert len(columns) > 5
    for place in np.flatnonzero(basis < 30):
        weights = both.simplex.tableau_multipliers(int(place), basis[place])
        totals = np.bincount(
            rows.columns.values, rows.coefficients * weights[rows.columns.rows], 30
        )
        assert totals[columns] == pytest.approx(1.0 * (columns == basis[place]), abs=1e-6)


def test_short_calls_go_on_to_the_same_optimum():
    both, calls = Both(2, 200), 1
    while (told := both.simplex.solve(both.box, 300)).verdict is Verdict.UNFINISHED:
        calls += 1
        assert calls < 1000
    assert calls > 2
    assert told.point @ both.gains == pytest.approx(both.optimum(both.box), abs=0.03)
