"""Random models with continuous variables agree with exact enumeration."""

import os
from math import isinf

import pytest

from tests.drivers.continuous.mixed_models import MixedModel
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNBOUNDED, UNSATISFIABLE, solve_text

MODELS = 10_000 if "THOROUGH" in os.environ else 2 * RANDOM_MODELS
BATCH = 500


def check(seed):
    model = MixedModel(seed)
    flags = ["-s", "--engine", "cpu", "-p", "3" if seed % 10 == 0 else "1", "-r", str(seed)]
    run, best = solve_text(model.text, *flags), model.best()
    case = seed, best, model.text, run.stdout, run.stderr
    if best is None:
        assert run.status == UNSATISFIABLE, case
    elif isinf(best):
        assert run.status == UNBOUNDED, case
    elif model.goal == "satisfy":
        assert (len(run.solutions), run.status) == (1, ""), case
    else:
        assert run.status == COMPLETE, case
        assert float(run.statistics["objective"]) == pytest.approx(best, rel=1e-6, abs=1e-8), case


@pytest.mark.parametrize("first", range(0, MODELS, BATCH))
def test_they_agree(first):
    for seed in range(first, min(first + BATCH, MODELS)):
        check(seed)
