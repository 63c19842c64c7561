"""Each seed, thread and restart has a random stream of its own."""

from itertools import combinations

import pytest

from tests.support.runs import solve_text

NAMES = [f"x{n}" for n in range(40)]
VARIABLES = "".join(f"var 0..999: {x} :: output_var;" for x in NAMES)
SEARCH = f":: int_search([{','.join(NAMES)}],input_order,indomain_random,complete)"
SEEDS = -2, -1, 0, 1, 2, 3, 2**32, 2**32 + 1


def are_unrelated(draws):
    """Two draws of 40 values in 1,000 share 1.6 on average. A shifted one would share 39."""
    return all(len({*one} & {*other}) < 10 for one, other in combinations(draws, 2))


def test_seeds_give_unrelated_values(sequential):
    text = f"{VARIABLES} solve {SEARCH} satisfy;"
    runs = [solve_text(text, f"-r={seed}", *sequential) for seed in (*SEEDS, SEEDS[0])]
    draws = [run.values(*NAMES)[0] for run in runs]
    assert draws[0] == draws[-1]
    assert are_unrelated(draws[:-1])


@pytest.mark.parametrize("restarts", ["restart_constant(5)", "restart_luby(1)"])
def test_no_seed_repeats_the_restarts_of_another(restarts):
    """The search starts again at each solution."""
    text = f"{VARIABLES} var 0..3: z; solve {SEARCH} :: {restarts} maximize z;"
    first = ":: int_search([z],input_order,indomain_min,complete)"
    text = text.replace("solve", f"solve {first}")
    runs = [solve_text(text, "-a", f"-r={seed}", "--engine", "cpu") for seed in SEEDS]
    draws = [draw for run in runs for draw in run.values(*NAMES)]
    assert len(draws) == 4 * len(SEEDS)
    assert are_unrelated(draws)
