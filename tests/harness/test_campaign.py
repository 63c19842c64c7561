"""The harness as a user runs it, with the real solver and with misbehaving ones."""

import json
import lzma
import os
import sys
from unittest import mock

import pytest

from harness import kernel, scaling
from harness.cli import main
from harness.process import run_limited
from harness.results import Row, read_rows, write_rows
from harness.scoring import wrong_answers
from tests.support.problems import golomb
from tests.support.runs import HANG_SECONDS, ROOT, run_command, thorough

MODEL = (
    "int: n; var 1..9: x; var 1..9: y; constraint x + y >= n /\\ x > y; solve minimize 3 * x + y;"
)
OURS = "-s", "our own: turbo-py --engine cpu"
UNHURRIED = "--seconds", str(HANG_SECONDS)


@pytest.fixture
def folder(tmp_path):
    (problem := tmp_path / "problems/pair").mkdir(parents=True)
    (problem / "pair.mzn").write_text(MODEL)
    (problem / "small.dzn").write_text("n = 7;")
    (problem / "packed.dzn.xz").write_bytes(lzma.compress(b"n = 99;"))
    return tmp_path


def harness(folder, *arguments):
    if arguments[0] == "run" and "--seconds" not in arguments:
        arguments = *arguments, *UNHURRIED
    command = sys.executable, ROOT / "challenge-runs", *arguments, "--out", folder / "out"
    return run_command(*command, env=os.environ | {"MZN_SOLVER_PATH": str(folder)})


def fake_solver(folder, name, script, **more):
    (path := folder / name).write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    configuration = {"id": f"test.{name}", "name": name, "version": "1", "executable": str(path)}
    (folder / f"{name}.msc").write_text(json.dumps(configuration | more))
    return "-s", name


def outcomes(folder):
    return {
        (r.instance, r.solver): (r.status, r.objective, r.verdict)
        for r in read_rows(folder / "out")
    }


@pytest.mark.parametrize("form", [(), ("--same-flatzinc",)], ids=["model", "flatzinc"])
def test_a_campaign_checks_reports_and_survives_a_crash(folder, form):
    crash = fake_solver(folder, "crash", "kill -SEGV $$")
    run = harness(folder, "run", folder / "problems", *OURS, *crash, "--class", "PAR", *form)
    assert run.code == 0, run.stderr
    found = outcomes(folder)
    assert found["pair__small", "our own"] == ("optimal", 15, "checked")
    assert found["pair__packed", "our own"] == ("unsatisfiable", None, "")
    assert found["pair__small", "crash"] == ("error", None, "")
    assert {"cactus.png", "objectives.png", "report.md"} < set(os.listdir(folder / "out"))


def test_a_campaign_resumes_and_refuses_other_settings(folder):
    command = "run", folder / "problems", *OURS
    harness(folder, *command)
    first, _ = read_rows(folder / "out")
    write_rows(folder / "out", [first])
    assert harness(folder, *command).code == 0
    assert read_rows(folder / "out")[0] == first
    assert len(outcomes(folder)) == 2
    assert "other settings" in harness(folder, *command, "--seconds", "3").stderr


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ("x = 2; y = 5; cost = 11;", "the model rejects the solution"),
        ("x = 4; y = 3; cost = 11;", "the model rejects the solution"),
        ("x = 3; cost = 11;", "it leaves out y"),
        ("x = 3; y = 2;", "it prints no objective"),
    ],
)
def test_a_wrong_solution_fails_the_command(folder, answer, verdict):
    (path := folder / "pair.fzn").write_text(
        """var 1..9: x :: output_var; var 1..9: y :: output_var; var 0..99: cost;
        constraint int_lt(y,x); constraint int_lin_eq([3,1,-1],[x,y,cost],0);
        solve minimize cost;"""
    )
    lines = answer.replace("; ", ";\n")
    liar = fake_solver(folder, "liar", f"echo '{lines}\n----------'")
    assert harness(folder, "run", path, *liar).code == 1
    assert outcomes(folder)["pair", "liar"][2] == f"wrong: {verdict}"


def test_a_wrong_solution_of_a_model_fails_the_command(folder):
    liar = fake_solver(folder, "liar", "printf 'x = 2;\\ny = 5;\\n----------\\n'")
    (folder / "problems/pair/pair.mzn").write_text(MODEL.replace("minimize 3 * x + y", "satisfy"))
    assert harness(folder, "run", folder / "problems", "--match", "small", *liar).code == 1
    assert outcomes(folder)["pair__small", "liar"][2] == "wrong: the model rejects the solution"


@pytest.mark.parametrize(
    ("y", "verdict"), [(4, "unchecked"), (5, "wrong: the model rejects the solution")]
)
def test_a_model_that_reads_bounds_is_judged_once_flattened(folder, y, verdict):
    """As data, x = 3 makes lb(x) 3."""
    (folder / "problems/pair/pair.mzn").write_text(
        """int: n; var 1..9: x; var 1..9: y; array[1..2, 1..1] of var 0..1: z;
        constraint y = x + lb(x); solve satisfy;"""
    )
    printed = f"x = 3;\ny = {y};\nz = array2d(1..2, 1..1, [0, 1]);\n----------"
    solver = fake_solver(folder, "fake", f"echo '{printed}'")
    harness(folder, "run", folder / "problems", "--match", "small", *solver)
    assert outcomes(folder)["pair__small", "fake"][2] == verdict


def test_a_broken_library_gives_way_to_the_standard_one(folder):
    (library := folder / "library").mkdir()
    (library / "redefinitions.mzn").write_text("constraint no_such_predicate(1);")
    peer = fake_solver(folder, "peer", 'exec fzn-gecode "$@"', mznlib=str(library))
    harness(folder, "run", folder / "problems", "--match", "small", *peer)
    (row,) = read_rows(folder / "out")
    assert (row.form, row.status, row.objective) == ("model-std", "optimal", 15)


def test_the_reference_is_compared(folder):
    (folder / "problems/reference.csv").write_text(
        "problem,model,data,method,status,objective\npair,pair.mzn,small.dzn,minimize,optimal,14\n"
    )
    run = harness(folder, "run", folder / "problems", *OURS)
    assert run.code == 1
    assert "claims optimality, but 14 is known" in run.stdout


def test_limits():
    sleeper = [sys.executable, "-c", "import signal; hog = b'x' * 10**8; signal.pause()"]
    assert run_limited(sleeper, HANG_SECONDS, 50).killed_for == "memory"
    assert run_limited(sleeper, 0.1, 1000).killed_for == "time"


def test_sizes(folder):
    (folder / "golomb__5.fzn").write_text(golomb(5))
    assert "| preprocessed | constraints |" in harness(folder, "sizes", folder).stdout
    assert {"growth.png", "operators.png", "sizes.csv"} < set(os.listdir(folder / "out"))


def test_scaling(tmp_path, monkeypatch, capsys):
    if "THOROUGH" not in os.environ:
        monkeypatch.setattr(scaling, "SHAPES", {"one sum": scaling.SHAPES["one sum"]})
    with mock.patch.dict(os.environ):
        assert main(["scaling", "--shrink", "10000", "--out", str(tmp_path)]) == 0
    assert "| one sum | 100 |" in capsys.readouterr().out


def test_mistakes_get_one_line(folder):
    run = harness(folder, "run", folder / "problems", "-s", "nobody")
    assert (run.code, run.stderr) == (
        2,
        "challenge-runs: error: MiniZinc knows no solver 'nobody'\n",
    )


@thorough
def test_the_kernels_choices_are_compared(tmp_path, monkeypatch):
    (model := tmp_path / "ruler.fzn").write_text(golomb(5))
    monkeypatch.setattr(kernel, "CPU_SECONDS", HANG_SECONDS)
    options = "--choices", "Turbo|trail", *UNHURRIED, "--out", str(tmp_path / "out")
    with mock.patch.dict(os.environ):
        assert main(["kernel", str(model), *options]) == 0
    rows = read_rows(tmp_path / "out", "kernel.csv")
    labels = ["CPU engine", "default", "Turbo's scheme", "without trail"]
    assert [row.solver for row in rows] == labels
    assert {(row.status, row.objective, row.verdict) for row in rows} == {
        ("optimal", 11, "checked")
    }
    report = (tmp_path / "out/report.md").read_text()
    assert ("nodes a second" in report) == ("software device" not in report)


@pytest.mark.parametrize(
    ("one", "other", "wrong"),
    [
        (("optimal", 5), ("optimal", 5), False),
        (("optimal", 5), ("optimal", 6), True),
        (("optimal", 5), ("solved", 6), False),
        (("optimal", 5), ("solved", 4), True),
        (("unsatisfiable", None), ("solved", 4), True),
        (("unsatisfiable", None), ("unknown", None), False),
    ],
)
def test_contradictions_between_the_engines(one, other, wrong):
    rows = [
        Row("a__b", name, status, "minimize", objective=value, verdict="checked" if value else "")
        for name, (status, value) in (("one", one), ("other", other))
    ]
    assert bool(wrong_answers(rows)) == bool(wrong_answers(rows[::-1])) == wrong


def test_a_campaign_gains_seeds(folder):
    script = f'echo "$@" >> {folder}/flags; echo =====UNKNOWN====='
    command = "run", folder / "problems", "--match", "small", "--same-flatzinc"
    command += fake_solver(folder, "seeded", script, stdFlags=["-r"])
    assert harness(folder, *command).code == harness(folder, *command, "--seeds", "3").code == 0
    assert [row.seed for row in read_rows(folder / "out")] == [0, 1, 2]
    flags = [line.split()[1:-1] for line in (folder / "flags").read_text().splitlines()]
    assert flags == [[], ["-r", "1"], ["-r", "2"]]


@pytest.mark.parametrize("form", [(), ("--same-flatzinc",)], ids=["model", "flatzinc"])
@thorough
def test_an_ablation(folder, form):
    arguments = "run", folder / "problems", "--match", "small", "--class", "FREE", *OURS, *form
    run = harness(folder, *arguments, "--ablate", "jump,cores")
    assert set(outcomes(folder).values()) == {("optimal", 15, "checked")}
    assert (len(outcomes(folder)), "| cores | " in run.stdout) == (4, True)


@pytest.mark.parametrize(
    ("more", "cause"), [(["jmp"], "'jmp' is none of"), (["jump", "-s", "gecode"], "one solver")]
)
def test_a_faulty_ablation_is_refused(folder, more, cause, capsys):
    arguments = "run", str(folder / "problems"), *OURS, "--out", str(folder / "out")
    with mock.patch.dict(os.environ):
        assert main([*arguments, "--ablate", *more]) == 2
    assert cause in capsys.readouterr().err
