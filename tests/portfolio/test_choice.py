import os

import pytest

from tests.support.device import card
from tests.support.runs import COMMAND, run_command

pytestmark = card


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "m.fzn"
    path.write_text("var 4..5: x :: output_var; solve satisfy;")
    return path


def without_a_card():
    return {"env": os.environ | {"CUDA_VISIBLE_DEVICES": ""}}


def test_auto_takes_the_card(model):
    run = run_command(COMMAND, "-v", "-s", "-a", model)
    assert run.statistics["engine"] == '"cuda"'
    assert "engine: cuda (a GPU is usable" in run.stderr


def test_auto_says_why_it_takes_the_cpu(model):
    run = run_command(COMMAND, "-v", "-s", "--node-limit", "9", model, **without_a_card())
    assert (run.statistics["engine"], run.values("x")) == ('"cpu"', [(4,)])
    assert "no usable GPU" in run.stderr


def test_cuda_without_a_card_is_an_error(model):
    run = run_command(COMMAND, "--engine", "cuda", model, **without_a_card())
    assert (run.code, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert "needs a usable GPU" in run.stderr
