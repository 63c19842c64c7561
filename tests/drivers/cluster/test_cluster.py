"""A real Ray with two nodes on loopback. The second has a GPU: the software device."""

import csv
import os
import re
import shutil
import socket
import sys
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from itertools import product
from threading import Event
from unittest import mock

import psutil
import pytest

from tests.support.device import software
from tests.support.problems import THREE_GOALS, golomb, pigeons, queens
from tests.support.runs import (
    COMMAND,
    COMPLETE,
    HANG_SECONDS,
    ROOT,
    UNKNOWN,
    UNSATISFIABLE,
    Run,
    command_after,
    ended,
    eventually,
    minizinc,
    read_until,
    run_command,
    started,
    thorough,
)
from turbo_py.base.errors import ClusterError
from turbo_py.base.parameters import parameters
from turbo_py.base.settings import Settings
from turbo_py.compile.strategy import plan, visible_variables
from turbo_py.drivers.cluster import coordinator, pool, printed, session
from turbo_py.drivers.cluster.cluster import Cluster
from turbo_py.drivers.cluster.session import import_ray
from turbo_py.frontend.annotations import read_search
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.portfolio.portfolio import Portfolio
from turbo_py.portfolio.shared_state import Limits
from turbo_py.preprocess import preprocess

pytestmark = [software, pytest.mark.xdist_group("cluster")]

CPU = "--engine", "cpu"
#: The search begins only when every worker is there, however long that takes.
PATIENT = f"""from turbo_py.drivers.cluster import pool, session
pool.FIRST_SECONDS = pool.REST_SECONDS = session.CONNECT_SECONDS = {HANG_SECONDS}
"""
SMALL_BATCHES = "from turbo_py.base.parameters import parameters; parameters.batch_solutions = 64"


@pytest.fixture(scope="module")
def nodes():
    # Ray's workers would give way to the other tests.
    variables = {
        "RAY_worker_niceness": "0",
        "SOFTGPU_KERNELS": "kernels-fast.so",
        "SOFTGPU_SEED": "0",
    }
    with mock.patch.dict(os.environ, variables):
        import_ray(private=True)
        from ray.cluster_utils import Cluster as Nodes

        # A head that `ray.init` did not start tells Ray's makers that usage reports are off.
        with mock.patch("ray._private.node.Node.start_api_server"):
            cluster = Nodes(True, head_node_args={"num_cpus": 1, "include_dashboard": False})
        try:
            cluster.add_node(num_cpus=1, num_gpus=1)
            yield cluster
        finally:
            cluster.shutdown()


@pytest.fixture
def on_cluster(nodes, tmp_path):
    def command(text, *flags, first=""):
        (path := tmp_path / "m.fzn").write_text(text)
        return [*command_after(PATIENT + first), "--cluster", nodes.address, "-s", *flags, path]

    assert nodes.address.startswith("127.0.0.1:")
    return command


def searchers():
    """The actors' processes."""
    found = []
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if "".join(child.cmdline()).startswith("ray::Searcher"):
                found.append(child)
    return found


def kill_searchers():
    for victim in searchers():
        with suppress(psutil.NoSuchProcess):
            victim.kill()


def bits(count):
    """Every assignment is a solution."""
    return "".join(f"var 0..1: b{n} :: output_var;" for n in range(count)) + "solve satisfy;"


def test_every_solution_once_though_the_workers_are_killed(on_cluster):
    """Nobody reads the pipe meanwhile, so the search cannot end before they are."""
    with started(*on_cluster(bits(15), "-a", *CPU, first=SMALL_BATCHES)) as process:
        before = read_until(process.stdout, "----------", 300)
        kill_searchers()
        run = Run(before + process.stdout.read(), process.stderr.read(), process.wait())
    assert len({str(each) for each in run.solutions}) == len(run.solutions) == 2**15
    assert (run.status, run.code) == (COMPLETE, 0)
    assert re.fullmatch(r"((b\d+ = \d+;|-{10}|={10}|%%%mzn-stat.*)\n)*", run.stdout)
    assert run.stderr.count("is lost") == int(run.statistics["lostWorkers"]) > 0


def test_a_loss_that_would_repeat_solutions_is_an_error(on_cluster):
    no_room = """from turbo_py.drivers.cluster import cluster
from turbo_py.base.parameters import parameters
parameters.cluster_digests, cluster.solutions_per_subproblem = 0, lambda _: None"""
    with started(*on_cluster(bits(60), "-a", "--workers", "1", *CPU, first=no_room)) as process:
        before = read_until(process.stdout, "----------")
        kill_searchers()
        run = Run(before + process.stdout.read(), process.stderr.read(), process.wait())
    assert len({str(each) for each in run.solutions}) == len(run.solutions)
    assert (run.status, run.code) == ("", 1)
    assert run.stderr == (
        "fzn-turbo-py: error: worker 0 is lost, after too many solutions to go on without repeats\n"
    )


def planned(text, *, free=False):
    model = parse(text)
    search = read_search(model.annotations, print)
    network, restore = preprocess(decompose(model), visible_variables(model, search))
    every = "satisfy" in text
    strategy = plan(model, search, network, restore.names, seed=0, enumerate=every, free=free)
    return network, strategy if free else strategy.depth_first


def rows(batches):
    return [tuple(row) for solutions, _ in batches for row in solutions.tolist()]


def shortest(engine, marks, *, free=False):
    network, strategy = planned(golomb(marks), free=free)
    batches = list(engine.solve(network, strategy, Limits()))
    assert engine.progress.exhausted
    return -max(int(strategy.objective.values(each).max()) for each, _ in batches), batches


def most_digests_despite_a_loss(engine, *, after):
    """Kills the workers after so many of 2**13 solutions."""
    sizes, enforce = [], printed.Budget.enforce
    with mock.patch.object(printed.Budget, "enforce", lambda b: sizes.append(b.size) or enforce(b)):
        batches, found = engine.solve(*planned(bits(13)), Limits(batch=16)), []
        while len(found) < after:
            found += rows([next(batches)])
        kill_searchers()
        found += rows(batches)
    assert sorted(found) == list(product((0, 1), repeat=13))
    assert (engine.progress.exhausted, engine.progress.details["lostWorkers"] > 0) == (True, True)
    return max(sizes)


class Searches:
    """One after another on one cluster."""

    def __init__(self, *arguments):
        self._cluster = Cluster(*arguments)

    def solve(self, *problem):
        self._latest = Portfolio(self._cluster, *problem)
        return self._latest.solve()

    @property
    def progress(self):
        return self._latest.progress


class OneEngine:
    """Its tests share an engine, as a run's searches do. While a test holds a batch, the
    coordinator stands still. Those that kill workers come last."""

    settings = Settings(engine="cpu")

    @pytest.fixture(scope="class")
    @classmethod
    def engine(cls, nodes):
        settings = replace(cls.settings, cluster=nodes.address)
        with (
            mock.patch.multiple(pool, FIRST_SECONDS=HANG_SECONDS, REST_SECONDS=HANG_SECONDS),
            mock.patch.object(coordinator, "FIRST_SECONDS", HANG_SECONDS),
            mock.patch.object(session, "CONNECT_SECONDS", HANG_SECONDS),
            ExitStack() as resources,
        ):
            yield Searches(settings, lambda _: None, lambda _: None, resources)

    @pytest.mark.parametrize("ending", ["exhaustion", "nodes", "stop", "close", "neglect"])
    def test_nothing_of_a_search_reaches_the_next(self, engine, ending):
        limits = Limits(nodes=50, batch=1) if ending == "nodes" else Limits(batch=1)
        earlier = engine.solve(*planned(bits(5 if ending == "exhaustion" else 40)), limits)
        assert rows([next(earlier)])
        if ending == "stop":
            limits.stop.set()
        if ending == "close":
            earlier.close()
        if ending != "neglect":
            list(earlier)
        assert engine.progress.exhausted == (ending == "exhaustion")
        later = engine.solve(*planned(queens(6)), Limits(batch=1))
        assert (engine.progress.nodes, engine.progress.exhausted) == (0, False)
        found = rows([next(later)])
        assert list(earlier) == []
        found += rows(later)
        assert sorted(each[0] for each in found) == [2, 3, 4, 5]
        assert (engine.progress.exhausted, engine.progress.details["lostWorkers"]) == (True, 0)

    def test_no_bound_and_no_role_outlasts_its_search(self, engine):
        """Each ruler is longer than the best before it."""
        assert shortest(engine, 4, free=True)[0] == 6
        assert shortest(engine, 5)[0] == 11
        with closing(engine.solve(*planned(golomb(12), free=True), Limits())) as batches:
            next(batches)
        assert rows(engine.solve(*planned(pigeons(5)), Limits())) == []
        assert engine.progress.exhausted
        assert shortest(engine, 6, free=True)[0] == 17


class TestCpuWorkers(OneEngine):
    def test_a_loss_after_more_solutions_than_are_kept(self, engine, monkeypatch):
        monkeypatch.setattr(parameters, "cluster_digests", 2048)
        assert most_digests_despite_a_loss(engine, after=4096) <= 2048

    def test_the_optimum_though_the_workers_are_killed(self, engine):
        network, strategy = planned(golomb(9))
        batches = engine.solve(network, strategy, Limits(batch=1))
        found = [next(batches)]
        kill_searchers()
        best = max(int(strategy.objective.values(each).max()) for each, _ in [*found, *batches])
        assert (best, engine.progress.exhausted) == (-44, True)
        assert engine.progress.details["lostWorkers"] > 0


class TestCudaAndCpuWorkers(OneEngine):
    settings = Settings(blocks=2, block_warps=1)

    def test_they_share_the_tree(self, engine):
        batches = list(engine.solve(*planned(queens(9)), Limits(batch=1)))
        assert len(set(rows(batches))) == len(rows(batches)) == 352
        details = engine.progress.details
        assert (details["gpuWorkers"], details["subproblems"] > 1) == (1, True)

    def test_the_portfolio_runs_beside_the_card(self, engine):
        batches = engine.solve(*planned(golomb(16), free=True), Limits())
        assert any(worker.startswith("worker 1, cpu 0, ") for _, worker in batches)

    def test_a_loss_of_the_card_repeats_no_solution(self, engine):
        assert most_digests_despite_a_loss(engine, after=1024) <= 2**13


def test_a_search_that_is_stopped_first_starts_no_cluster():
    (stop := Event()).set()
    with (
        ExitStack() as resources,
        mock.patch("turbo_py.drivers.cluster.connection.connect") as connect,
    ):
        engine = Searches(Settings(cluster="local"), print, print, resources)
        assert list(engine.solve(*planned(queens(4)), Limits(stop=stop))) == []
    assert (engine.progress.exhausted, connect.called) == (False, False)


def test_a_malformed_address_is_refused_at_once():
    with pytest.raises(ClusterError, match="takes HOST:PORT"):
        Searches(Settings(cluster="nowhere"), print, print, ExitStack())


def test_a_faulty_file_is_reported_before_ray_is_imported(tmp_path):
    (path := tmp_path / "m.fzn").write_text("var 1..3: x; solve")
    without_ray = command_after("import sys; sys.modules['ray'] = None")
    run = run_command(*without_ray, "--cluster", "local", path)
    assert (run.code, run.stdout, "syntax error" in run.stderr) == (1, "", True)
    path.write_text(queens(4))
    assert "needs Ray" in run_command(*without_ray, "--cluster", "local", path).stderr


def test_a_gpu_that_fails_repeats_no_solution(on_cluster):
    workers = {"env_vars": {"SOFTGPU_FAIL": "cuEventSynchronize:4:719"}}
    first = f"{SMALL_BATCHES}; session._QUIET['runtime_env'] = {workers}"
    run = run_command(*on_cluster(bits(12), "-a", first=first))
    assert len({str(each) for each in run.solutions}) == len(run.solutions) == 2**12
    assert (run.status, "its GPU failed, so its CPU carries on" in run.stderr) == (COMPLETE, True)


def test_an_unbounded_model_takes_several_searches(on_cluster):
    text = """var int: x :: output_var; var int: y; var int: square; constraint int_le(0,y);
        constraint int_times(y,y,square); constraint int_le(square,x);
        constraint int_lin_le([-1,-7],[x,y],-5000000); solve minimize x;"""
    run = run_command(*on_cluster(text, *CPU))
    assert (run.values("x"), run.status, run.stderr) == ([(4984376,)], COMPLETE, "")


def test_every_worker_stops(on_cluster):
    assert eventually(lambda: not searchers())
    with started(*on_cluster(pigeons(20), "-v", "--no-learning", *CPU)) as process:
        read_until(process.stderr, "engine: cluster, 2 workers, 0 with a GPU")
        assert len(searchers()) == 2
        process.terminate()
        run = ended(process)
    assert (run.status, run.code, "SIGTERM" in run.stderr) == (UNKNOWN, 0, False)
    assert float(run.statistics["startTime"]) > 0
    assert eventually(lambda: not searchers())


@thorough
def test_a_campaign_runs_and_resumes(nodes, tmp_path):
    for name, text in (("ruler", golomb(5)), ("pigeons", pigeons(4))):
        (tmp_path / f"{name}.fzn").write_text(text)

    def campaign(*arguments):
        harness = (
            sys.executable,
            ROOT / "challenge-runs",
            "run",
            tmp_path,
            "--out",
            tmp_path / "out",
        )
        options = "--cluster", nodes.address, "--seconds", str(HANG_SECONDS)
        done = run_command(*harness, *options, *arguments)
        with (tmp_path / "out/results.csv").open() as file:
            return done, {row["instance"]: row for row in csv.DictReader(file)}

    solver = "-s", "turbo-py --engine cpu"
    _, first = campaign(*solver, "--match", "ruler", "--gpus", "1")
    done, both = campaign(*solver)
    assert (done.code, both["ruler"]) == (0, first["ruler"])
    assert (both["ruler"]["objective"], both["ruler"]["verdict"]) == ("11", "checked")
    assert both["pigeons"]["status"] == "unsatisfiable"
    refused, _ = campaign("-s", "wide: turbo-py -p 3")
    assert (refused.code, "no node of the cluster has 3 cores" in refused.stderr) == (2, True)


def test_a_worker_with_another_version(nodes, on_cluster, tmp_path):
    shutil.copytree(ROOT / "turbo_py", tmp_path / "other/turbo_py")
    source = tmp_path / "other/turbo_py/base/version.py"
    source.write_text(source.read_text().replace('__version__ = "', '__version__ = "9.'))
    with mock.patch.dict(os.environ, PYTHONPATH=str(tmp_path / "other")):
        node = nodes.add_node(num_cpus=1)
    try:
        run = run_command(*on_cluster(queens(4)), cwd=tmp_path)
    finally:
        nodes.remove_node(node)
    assert (run.code, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert "has turbo-py 9." in run.stderr


def test_through_minizinc(nodes):
    run = minizinc(
        "--cluster", nodes.address, "--workers", "1", *CPU, "-s", ROOT / "examples/workshop.mzn"
    )
    assert (run.status, run.statistics["objective"], run.statistics["workers"]) == (
        COMPLETE,
        "16",
        "1",
    )


@pytest.mark.parametrize("address", ["127.0.0.1:{port}", "nowhere", "127.0.0.1:99999"])
def test_an_address_without_a_cluster(tmp_path, address):
    (path := tmp_path / "m.fzn").write_text(queens(4))
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = address.format(port=unused.getsockname()[1])
        run = run_command(COMMAND, "--cluster", address, path)
    assert (run.code, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert address in run.stderr


def test_without_the_flag_nothing_of_it_is_imported(tmp_path):
    (path := tmp_path / "m.fzn").write_text(pigeons(3))
    run = run_command(COMMAND, path, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert (run.status, "turbo_py.solver" in run.stderr) == (UNSATISFIABLE, True)
    assert " ray" not in run.stderr
    assert "turbo_py.drivers.cluster" not in run.stderr


def test_goals_are_optimised_in_their_order(on_cluster):
    run = run_command(*on_cluster(THREE_GOALS, "--engine", "cpu"))
    assert (run.values(*"xyz"), run.status) == ([(3, 3, 1)], COMPLETE)
    assert [run.statistics[f"goal{n}Bound"] for n in (1, 2, 3)] == ["3", "3", "1"]
