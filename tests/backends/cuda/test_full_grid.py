"""Searches that are large enough to give every block work, whatever the card."""

from functools import cache

import pytest

from tests.support.device import GRID, card, settings, trial
from tests.support.problems import golomb, queens
from tests.support.runs import COMPLETE, solve_text

pytestmark = card


@pytest.fixture(autouse=True)
def fast_kernels():
    with settings(kernels="kernels-fast.so"):
        yield


@cache
def is_large():
    """Whether the grid is a real card's, and not a few blocks."""
    run = solve_text(golomb(6), *GRID, "-s", "--block-warps", "8", "--node-limit", "1")
    return int(run.statistics["blocks"]) > 32


@cache
def queens_and_their_search():
    size = 12 if is_large() else 7
    names = ",".join(f"q{n}" for n in range(size))
    search = f"solve :: int_search([{names}],first_fail,indomain_median,complete)"
    text = queens(size).replace("solve", search)
    return text, solve_text(text, "-a", "-s", "--engine", "cpu", "--no-learning")


@pytest.mark.parametrize(
    "without", ["", "shared-store", "balancing", "trail,ordering,skipping,entailment,balancing"]
)
def test_all_blocks_together_visit_the_cpus_tree(without):
    text, cpu = queens_and_their_search()
    cuda = solve_text(text, "-a", "-s", *GRID, "--cuda-without", without)
    assert sorted(map(str, cuda.solutions)) == sorted(map(str, cpu.solutions))
    for name in ("nodes", "failures"):
        assert cuda.statistics[name] == cpu.statistics[name]
    assert (cuda.status, int(cuda.statistics["repeatedNodes"]) > 0) == (COMPLETE, True)


@pytest.mark.parametrize("flags", [(), ("-f",), ("--cuda-without", "shared-store")], ids=" ".join)
def test_all_blocks_race_to_the_optimum(flags):
    marks, shortest = (10, 55) if is_large() else (6, 17)
    run = solve_text(golomb(marks), "-i", *GRID, *flags)
    lengths = [length for (length,) in run.values(f"m{marks - 1}")]
    assert (lengths[-1], run.status) == (shortest, COMPLETE)
    assert lengths == sorted(set(lengths), reverse=True)


def test_small_buffers_and_changing_shapes():
    for seed in range(40 if is_large() else 4):
        trial(seed, any_card=True)
