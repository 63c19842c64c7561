"""Random models against brute force. RANDOM_MODELS sets how many; 20,000 in `make thorough`."""

from functools import cache
from operator import eq, le

import pytest

from tests.support.device import FULL_CARD, GRID, card
from tests.support.models import RandomModel
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNSATISFIABLE, solve_text

BATCH, GRID_BATCH = 20, 50
MOST_NODES = 5000 if FULL_CARD else 300


@cache
def model_and_answers(seed):
    model = RandomModel(seed)
    shown = {tuple(each[name] for name in model.outputs) for each in model.solutions()}
    return model, sorted(shown)


@pytest.mark.parametrize("first", range(0, RANDOM_MODELS, BATCH))
def test_agrees_with_brute_force(first, engine):
    for seed in range(first, first + BATCH):
        model, expected = model_and_answers(seed)
        run = solve_text(model.text, *engine, "-a", "-r", str(seed))
        found = run.values(*model.outputs)
        assert run.status == (COMPLETE if expected else UNSATISFIABLE), model.text
        if model.goal == "satisfy" or not expected:
            assert sorted(found) == expected, model.text
            continue
        place, sign = model.outputs.index(model.objective), 1 if model.goal == "maximize" else -1
        gains = [sign * values[place] for values in found]
        assert set(found) <= set(expected), model.text
        assert gains == sorted(set(gains)), model.text
        assert gains[-1] == max(sign * values[place] for values in expected), model.text


@pytest.mark.parametrize("first", range(0, RANDOM_MODELS, BATCH))
def test_free_search_finds_a_solution_if_there_is_one(first):
    for seed in range(first, first + BATCH):
        model, expected = model_and_answers(seed)
        if model.goal == "satisfy":
            run = solve_text(model.text, "--engine", "cpu", "-f")
            assert (len(run.solutions), run.status) == ((1, "") if expected else (0, UNSATISFIABLE))


@card
@pytest.mark.parametrize("first", range(0, RANDOM_MODELS // 2, BATCH // 2))
def test_one_block_visits_the_same_nodes_as_the_cpu(first):
    for seed in range(first, first + BATCH // 2):
        model = RandomModel(seed, scale=1 + seed % 5)
        text = model.text
        flags = "-a", "-s", "--no-learning", "--node-limit", "200", "-r", str(seed)
        cpu = solve_text(text, *flags, "--engine", "cpu")
        cuda = solve_text(text, *flags, "--engine", "cuda", "--blocks", "1")
        assert (cpu.solutions, cpu.status) == (cuda.solutions, cuda.status), text
        # With a constant objective, the first solution ends the run, but not the block's slice.
        holds = le if model.goal != "satisfy" and len(cpu.solutions) == 1 else eq
        for name in ("nodes", "failures", "peakDepth"):
            assert holds(int(cpu.statistics[name]), int(cuda.statistics[name])), text


@card
@pytest.mark.parametrize("first", range(0, RANDOM_MODELS // 2, GRID_BATCH))
def test_a_grid_visits_the_same_nodes_as_the_cpu(first):
    """Blocks meet solutions and failures in another order. So these models have no objective, and
    a search of all their variables that does not count failures."""
    flags, sizes = ("-a", "-s", "--no-learning"), []
    for seed in range(first, first + GRID_BATCH):
        model = RandomModel(seed, scale=1 + seed % 3)
        model.goal, model.outputs = "satisfy", list(model.domains)
        model.search_everything()
        cpu = solve_text(model.text, *flags, "--engine", "cpu", "--node-limit", str(MOST_NODES))
        if cpu.status:
            cuda = solve_text(model.text, *flags, *GRID)
            assert sorted(map(str, cuda.solutions)) == sorted(map(str, cpu.solutions)), model.text
            for name in ("nodes", "failures"):
                assert cuda.statistics.get(name) == cpu.statistics.get(name), model.text
            sizes.append(int(cpu.statistics.get("nodes", 0)))
    assert sum(size > 10 for size in sizes) >= 10
