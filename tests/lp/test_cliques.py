"""Literals that exclude one another in pairs: merged rows, and cuts."""

from itertools import combinations, product

import numpy as np

from turbo_py.base.columns import Ragged, ints
from turbo_py.compile.linear.at_most_one import merge_at_most_ones
from turbo_py.compile.linear.sides import Implications
from turbo_py.lp.cuts.cliques import clique_cuts
from turbo_py.network.rows import Box, LinearRows


def satisfied(rows, points):
    return [bool((rows.excess(point * 1.0) <= 0).all()) for point in points]


def test_merged_rows_have_the_same_integer_points():
    replaced = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        lows = random.choice([0, 0, -1, 4], 7)
        box = Box(lows, lows + random.choice([1, 1, 1, 1, 1, 2], 7))
        x = ints([pair for pair in combinations(range(7), 2) if random.random() < 0.8])
        a = random.choice([1, -1], 7)[x] * random.choice([1] * 12 + [-1, 2], x.shape)
        least = np.minimum(a * box.lows[x], a * box.highs[x]).sum(axis=1)
        equal = random.random(len(x)) < 0.03
        rows = LinearRows.of(Ragged.of_matrix(a), x.ravel(), least + 1, equal).tightened(box)

        merged, implied = merge_at_most_ones(rows, box)
        points = ints(list(product(*map(range, box.lows, box.highs + 1))))
        after = LinearRows.stacked([rows.take(~implied), merged])
        assert satisfied(after, points) == satisfied(rows, points)
        replaced += implied.sum() - len(merged)
    assert replaced > 100


def test_a_cut_takes_in_the_false_literals_that_exclude_all_of_it():
    """Four exclude one another. The fifth excludes only two of them."""
    edges = [*combinations(range(4), 2), (0, 4), (1, 4)]
    one, other = ints(sorted(edges + [edge[::-1] for edge in edges])).T
    box = Box(np.zeros(5, dtype=np.int64), np.ones(5, dtype=np.int64))
    implications = Implications(box, 2 * one, 2 * other + 1, np.ones_like(one))
    cuts = clique_cuts(Ragged(ints([]), ints([])), implications, np.array([0.5, 0.5, 0.5, 0, 0]))
    assert [sorted(row) for row in cuts.columns] == [[0, 1, 2, 3]]
    assert (cuts.coefficients.tolist(), cuts.limits.tolist()) == ([1] * 4, [1])
