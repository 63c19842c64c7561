import ast
import random
from pathlib import Path

import pytest

from tests.support.models import RandomModel, holds
from tests.support.runs import RANDOM_MODELS, solve_text
from turbo_py.base import columns
from turbo_py.base.columns import ints
from turbo_py.base.errors import InternalError
from turbo_py.base.parameters import parameters
from turbo_py.frontend import checker
from turbo_py.frontend.decompose.builtins import BUILTINS
from turbo_py.frontend.reader import parse
from turbo_py.model.signatures import SIGNATURES


def accepts(guard, *rows):
    try:
        guard.check(ints(rows))
    except InternalError:
        return False
    return True


@pytest.mark.parametrize("signature", sorted(SIGNATURES), ids=str)
def test_agrees_with_the_plain_meaning(signature, monkeypatch):
    verdicts = set()
    for seed in range(max(RANDOM_MODELS // 8, 7)):
        # With and without arguments that are kept, and in one batch or many.
        monkeypatch.setattr(parameters, "checker_kept_values", seed % 2 * 10**6)
        monkeypatch.setattr(columns, "_PART", 4 if seed % 4 < 2 else 10**4)
        source, rng = RandomModel(seed, signatures=[signature]), random.Random(seed)
        guard = checker.Checker(parse(source.text))
        for assignment in (
            source.planted,
            *({n: rng.choice(values) for n, values in source.domains.items()} for _ in range(12)),
        ):
            expected = all(holds(call, assignment) for call in source.calls)
            assert accepts(guard, list(assignment.values())) == expected, source.text
            verdicts.add(expected)
    assert verdicts == {True, False}


def test_domains_and_every_row_of_a_batch():
    guard = checker.Checker(parse("var {1,3}: x; solve satisfy;"))
    assert accepts(guard, [1], [3])
    assert not accepts(guard, [1], [2])
    assert not accepts(guard, [4], [3])


@pytest.mark.parametrize("call", ["int_times(x,x,0)", "int_lin_eq([4294967296],[x],0)"])
def test_products_do_not_wrap(call):
    model = parse(f"var int: x; constraint {call}; solve satisfy;")
    assert not accepts(checker.Checker(model), [2**32])


def test_a_faulty_decomposition_gives_no_answer(monkeypatch):
    monkeypatch.setitem(BUILTINS, "int_ne", lambda *_: None)
    with pytest.raises(InternalError, match="int_ne on line 2"):
        solve_text("var 1..2: x;\nconstraint int_ne(x,1);\nsolve satisfy;", "--engine", "cpu")


def test_shares_no_code_with_the_decomposition():
    tree = ast.parse(Path(checker.__file__).read_text())
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    ours = {module for module in imported if module.startswith("turbo_py")}
    below = {name for name in ours if name.startswith(("turbo_py.base", "turbo_py.model"))}
    assert ours - below == {"turbo_py.constraints"}
