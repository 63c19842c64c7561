"""The card kit's stages, in a kit that has instances and no wheels."""

import json
import os
import re
import signal
import sys
import time

import pytest

from harness import HarnessError, process
from harness.campaign import Campaign
from harness.instances import listed
from harness.kit import __main__ as stages
from harness.kit.build import copy_sources, write_manifest
from harness.kit.plans import plan
from harness.kit.selection import pack, with_known_answers
from harness.kit.walkers import Contest, mean_ratios
from harness.results import Row, read_rows
from harness.walks import Walk
from tests.support.problems import golomb, pigeons
from tests.support.runs import HANG_SECONDS, ROOT, run_command

HEADER = "problem,model,data,status,objective,quick,winner_s\n"
KNOWN = """ruler,ruler.mzn,5.dzn,optimal,11,1,9
ruler,ruler.mzn,4.dzn,optimal,6,0,1
ruler,ruler.mzn,6.dzn,unknown,,0,
pigeons,pigeons.mzn,3.dzn,unsatisfiable,,0,20
"""
UNHURRIED = "--seconds", str(HANG_SECONDS), "--minutes", "60"


@pytest.fixture
def flatzinc(tmp_path):
    """A folder of FlatZinc, whose answers are in the folder beside it."""
    (folder := tmp_path / "flatzinc").mkdir()
    for marks in (3, 4, 5, 6):
        (folder / f"ruler__{marks}.fzn").write_text(golomb(marks))
    (folder / "pigeons__3.fzn").write_text(pigeons(3))
    (tmp_path / "models").mkdir()
    (tmp_path / "models/reference.csv").write_text(HEADER + KNOWN)
    (tmp_path / "other").mkdir()
    (tmp_path / "other/reference.csv").write_text("problem,baseline\nruler,3\n")
    return folder


@pytest.fixture
def kit(tmp_path, flatzinc):
    (folder := tmp_path / "kit").mkdir()
    pack(with_known_answers(flatzinc), folder / "instances", 10**6)
    write_manifest(folder, "{}.{}".format(*sys.version_info), [])
    return folder


@pytest.fixture
def run(kit, tmp_path):
    return lambda *words: stages.main([*UNHURRIED, *words, "--out", str(tmp_path / "out")], kit)


@pytest.fixture
def pretend(monkeypatch):
    """A card, and solvers that answer as the reference does. `change` may alter each row."""

    def set_up(change=lambda row: row):
        def rows(_, instance, solvers):
            for solver in solvers:
                nodes = 1000 if solver.label == "Turbo's scheme" else 3000
                verdict = "checked" if instance.objective else ""
                known = instance.status, "minimize", "flatzinc", instance.objective, verdict
                timing = {"seconds": 2.0, "nodes": nodes, "statistics": "searchTime=1.0"}
                yield change(Row(instance.name, solver.label, *known, **timing))

        monkeypatch.setattr(Campaign, "rows", rows)
        monkeypatch.setattr(stages, "ready_card", lambda _: "a pretend card")

    return set_up


def report(tmp_path):
    return (tmp_path / "out/report.md").read_text()


def test_instances_with_answers_come_easiest_first_and_each_problem_in_turn(flatzinc):
    names = [each.name for each in with_known_answers(flatzinc)]
    assert names == ["ruler__4", "pigeons__3", "ruler__5"]


def test_a_folder_without_answers_is_refused(flatzinc):
    (flatzinc.parent / "models/reference.csv").unlink()
    with pytest.raises(HarnessError, match="no FlatZinc with a known answer"):
        with_known_answers(flatzinc)


def test_only_instances_that_fit_are_packed(flatzinc, kit, tmp_path):
    room = sum(path.stat().st_size for path in kit.rglob("*.xz")) - 1
    pack(with_known_answers(flatzinc), tmp_path / "small", room)
    found = [(each.name, each.objective) for each in listed(tmp_path / "small/reference.csv")]
    assert found == [("ruler__4", 6), ("pigeons__3", None)]
    assert len(list((tmp_path / "small").rglob("*.xz"))) == 2


def test_solve_has_time_for_twenty_instances(flatzinc):
    planned = plan("solve", with_known_answers(flatzinc) * 30, 8, [])
    assert len(planned.instances) >= 20
    assert planned.seconds * len(planned.instances) < 8 * 60


def test_solve_holds_the_cuda_engine_to_the_known_answer(run, kit, tmp_path):
    reference = kit / "instances/reference.csv"
    reference.write_text(reference.read_text().replace("optimal,11", "optimal,10"))
    assert run("solve", "--match", "ruler") == 1
    right, wrong = read_rows(tmp_path / "out", "solve.csv")
    assert (right.status, right.objective, right.verdict) == ("optimal", 6, "checked")
    assert right.statistic("engine") == "cuda"
    assert wrong.verdict == "wrong: claims optimality, but 10 is known"
    assert "1 of 2 answers are wrong" in report(tmp_path)


def test_all_stages_share_a_small_folder_and_judge_the_goals(run, pretend, monkeypatch, tmp_path):
    pretend()
    monkeypatch.setattr(stages.check, "check", lambda *_: [("memcheck", "passed", "clean")])
    assert run("check", "solve", "speed", "worth", "threads", "--peer", "other: true") == 0
    assert len(os.listdir(tmp_path / "out")) == 7
    assert "| memcheck: no finding | passed | clean |" in report(tmp_path)
    assert "| racecheck: no finding | not shown |" in report(tmp_path)
    assert "| never fewer points with the card | met | 50% with -p 1" in report(tmp_path)
    speed, threads = (read_rows(tmp_path / "out", f"{name}.csv") for name in ("speed", "threads"))
    assert {"other", "without trail", "with neighbourhoods"} < {row.solver for row in speed}
    assert [row.solver.split()[1] for row in threads[:5]] == ["1,", "2,", "4,", "8,", "16,"]


@pytest.mark.parametrize(
    ("card", "result"), [("a card", "met"), ("the software device", "not shown")]
)
def test_only_a_real_card_meets_a_goal_of_speed(run, pretend, monkeypatch, tmp_path, card, result):
    pretend()
    monkeypatch.setattr(stages, "ready_card", lambda _: card)
    assert run("speed") == 0
    assert f"| {result} | 3.00 times, on 3 instances |" in report(tmp_path)


@pytest.mark.software
def test_walkers_race_the_cpus_and_claim_no_speed_on_the_software_device(run, tmp_path):
    words = "walkers", "--match", "ruler__5", "--seconds", "0.05"
    assert run(*words) == 0
    assert re.search(r"\| ruler__5 \| 2( \| [\d,]+ moves a second, [^|]+){3} \|", report(tmp_path))
    assert re.search(r"one core's moves \| not shown \| [\d.]+ times", report(tmp_path))


def test_the_target_is_the_best_cost_that_both_have_reached():
    card = Walk(200, 6000, 2.0, [(0.1, 9), (0.5, 7), (1.5, 5)])
    contest = Contest(card, Walk(1, 100, 2.0, []), Walk(8, 800, 2.0, [(0.2, 9), (2.0, 7)]))
    assert mean_ratios({"held": contest, "none": None}) == pytest.approx((60, 0.25))


def test_a_stage_that_dies_keeps_its_rows_and_is_resumed(run, pretend, tmp_path):
    def die(row):
        if row.instance == "pigeons__3" and row.solver == "cuda":
            os.kill(os.getpid(), signal.SIGKILL)
        return row

    pretend(die)
    assert run("solve", "threads") == 1
    assert "solve: it ended with code -9" in report(tmp_path)
    assert len(read_rows(tmp_path / "out", "threads.csv")) == 15
    (first,) = read_rows(tmp_path / "out", "solve.csv")

    pretend(lambda row: Row(row.instance, row.solver, "unknown"))
    assert run("solve") == 0
    rows = read_rows(tmp_path / "out", "solve.csv")
    assert (rows[0], [row.status for row in rows[1:]]) == (first, ["unknown"] * 2)


def test_a_stage_that_hangs_is_ended(run, monkeypatch, tmp_path):
    monkeypatch.setattr(stages, "ready_card", lambda _: time.sleep(HANG_SECONDS))
    assert run("solve", "--minutes", "0.02") == 1
    assert "solve: it hung" in report(tmp_path)


def test_a_stage_out_of_time_ends_its_run_and_is_no_failure(run, pretend, monkeypatch, tmp_path):
    pretend(lambda row: process.interrupted.wait(HANG_SECONDS) and row)
    monkeypatch.setattr(stages, "WIND_UP_SECONDS", 3600)
    assert run("solve") == 0
    assert "It ran 0 of 3 instances" in report(tmp_path)


def test_without_a_card_the_cpu_is_still_measured(run, pretend, monkeypatch, tmp_path):
    ready_card = stages.ready_card
    pretend()
    monkeypatch.setattr(stages, "ready_card", ready_card)
    monkeypatch.setenv("SOFTGPU_DEVICES", "0")
    assert run("solve", "threads") == 1
    assert "solve: no usable GPU" in report(tmp_path)
    assert len(read_rows(tmp_path / "out", "threads.csv")) == 15


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--peer", "no-such-solver -x"), "there is no command 'no-such-solver -x'"),
        (("--peer", "default: true"), "the same label"),
        (("--match", "("), "--match is no pattern"),
    ],
)
def test_a_wrong_command_is_refused_at_once(run, capsys, words, cause):
    assert run("speed", *words) == 2
    assert cause in capsys.readouterr().err


def test_a_folder_holds_the_results_of_one_kit(run, pretend, kit, capsys):
    pretend()
    assert run("threads") == 0
    write_manifest(kit, "3.99", [])
    assert run("threads") == 2
    assert "is of another kit or machine" in capsys.readouterr().err


def test_the_kit_has_the_cards_tests_and_names_the_python_that_it_needs(tmp_path):
    tests = copy_sources(ROOT, tmp_path)
    assert {"tests/test_random_models.py", "tests/backends/cuda/test_full_grid.py"} < set(tests)
    assert not [name for name in tests if "cluster" in name or "mzn_lib" in name]
    write_manifest(tmp_path, "3.99", tests)
    assert json.loads((tmp_path / "kit.json").read_text())["tests"] == tests
    done = run_command(sys.executable, "-S", tmp_path / "run", "check", "--out", tmp_path / "out")
    assert done.code == 2
    assert done.stderr.startswith("run: error: this kit is for Python 3.99")
