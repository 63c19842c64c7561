"""Floats that the integers determine."""

from fractions import Fraction

from tests.flatzinc.float_models import FloatModel, printed
from tests.support.runs import COMPLETE, UNSATISFIABLE, solve_text

WORDS = {"false": "0", "true": "1"}


def solutions(run, names):
    return [tuple(Fraction(WORDS.get(s[n], s[n])) for n in names) for s in run.solutions]


def check_random_model(seed, flags):
    model = FloatModel(seed)
    run = solve_text(model.json if seed % 3 == 0 else model.text, "-a", "-s", *flags)
    found = solutions(run, model.outputs)
    expected = [tuple(printed(row[name]) for name in model.outputs) for row in model.rows]
    assert run.status == (COMPLETE if expected else UNSATISFIABLE), model.text
    if model.goal == "satisfy" or not expected:
        assert sorted(found) == sorted(expected), model.text
        return
    place = model.outputs.index(model.objective)
    best = (min if model.goal == "minimize" else max)(row[place] for row in expected)
    assert set(found) <= set(expected), model.text
    figures = [Fraction(run.statistics[name]) for name in ("objective", "objectiveBound")]
    assert [found[-1][place], *figures] == [best] * 3, model.text
