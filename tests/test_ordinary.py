"""Small models that deserve an answer at once. Each starts with its flags and that answer."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.runs import COMPLETE, UNBOUNDED, UNSATISFIABLE, minizinc

MODELS = sorted(Path(__file__).with_name("ordinary").glob("*.mzn"))
#: Without the reasoning that a model is about, it takes millions.
NODES = 2000
#: These take a search, or other subsolvers search for a while before the relaxation starts.
MORE_NODES = {
    "counting-roster": 200_000,
    "counting-fewest-bins": 50_000,
    "linear-deviation-fit": 50_000,
    "roster-month": 50_000,
    "unbounded-cutting-stock": 50_000,
    "unbounded-job-shop": 50_000,
}


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_the_stated_answer_within_few_nodes(path):
    text = path.read_text(encoding="utf-8")
    flags = re.search(r"% flags:(.*)", text)[1].split()
    nodes = str(MORE_NODES.get(path.stem, NODES))
    run = minizinc(*flags, "--engine", "cpu", "--node-limit", nodes, "--output-objective", path)
    match re.search(r"% expect:(.*)", text)[1].split():
        case ["unsatisfiable"]:
            expected = 0, UNSATISFIABLE
        case ["unbounded"]:
            expected = 0, UNBOUNDED
        case ["solution"]:
            expected = 1, ""
        case ["optimum", value]:
            assert [Fraction(each["_objective"]) for each in run.solutions] == [Fraction(value)]
            expected = 1, COMPLETE
        case ["count", count]:
            expected = int(count), COMPLETE
    assert (len(run.solutions), run.status) == expected, run.stderr
