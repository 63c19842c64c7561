import ast
import random
from pathlib import Path

import pytest

from tests.support.models import RandomModel, holds
from tests.support.runs import solve_text
from turbo_py import checker
from turbo_py.columns import ints
from turbo_py.decompose.builtins import BUILTINS
from turbo_py.errors import InternalError
from turbo_py.flatzinc.reader import parse
from turbo_py.flatzinc.signatures import SIGNATURES


def accepts(model, *rows):
    try:
        checker.check(model, ints(rows))
    except InternalError:
        return False
    return True


@pytest.mark.parametrize("signature", sorted(SIGNATURES), ids=str)
def test_agrees_with_the_plain_meaning(signature):
    verdicts = set()
    for seed in range(16):
        source, rng = RandomModel(seed, signatures=[signature]), random.Random(seed)
        model = parse(source.text)
        for assignment in (
            source.planted,
            *({n: rng.choice(values) for n, values in source.domains.items()} for _ in range(12)),
        ):
            expected = all(holds(call, assignment) for call in source.calls)
            assert accepts(model, list(assignment.values())) == expected, source.text
            verdicts.add(expected)
    assert verdicts == {True, False}


def test_domains_and_every_row_of_a_batch():
    model = parse("var {1,3}: x; solve satisfy;")
    assert accepts(model, [1], [3])
    assert not accepts(model, [1], [2])
    assert not accepts(model, [4], [3])


@pytest.mark.parametrize("call", ["int_times(x,x,0)", "int_lin_eq([4294967296],[x],0)"])
def test_products_do_not_wrap(call):
    assert not accepts(parse(f"var int: x; constraint {call}; solve satisfy;"), [2**32])


def test_a_faulty_decomposition_gives_no_answer(monkeypatch):
    monkeypatch.setitem(BUILTINS, "int_ne", lambda *_: None)
    with pytest.raises(InternalError, match="int_ne on line 2"):
        solve_text("var 1..2: x;\nconstraint int_ne(x,1);\nsolve satisfy;", "--engine", "cpu")


def test_shares_no_code_with_the_decomposition():
    tree = ast.parse(Path(checker.__file__).read_text())
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    ours = {module for module in imported if module.startswith("turbo_py")}
    assert ours == {
        f"turbo_py.{name}"
        for name in ("columns", "errors", "flatzinc.model", "flatzinc.signatures", "wide")
    }
