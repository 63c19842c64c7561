import subprocess
from pathlib import Path

import pytest

from turbo_py.native import SOURCES
from turbo_py.network.network import Op


@pytest.fixture(scope="module")
def checker(tmp_path_factory):
    """Built so that any signed overflow or division by zero stops it."""
    program = tmp_path_factory.mktemp("rules") / "check_rules"
    flags = "-std=c++17 -O2 -Wall -Wextra -Werror -fsanitize=undefined -fno-sanitize-recover=all"
    source = Path(__file__).with_name("check_rules.cpp")
    subprocess.run(["c++", *flags.split(), f"-I{SOURCES}", source, "-o", program], check=True)
    return program


@pytest.mark.parametrize("op", Op, ids=lambda op: op.name)
def test_rule_is_reductive_sound_monotone_and_complete(checker, op):
    done = subprocess.run([checker, str(op.value)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert int(done.stdout) > 3_000_000
