"""A real Ray with two nodes on loopback. The second has a GPU: the software device."""

import csv
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from unittest import mock

import psutil
import pytest

from tests.support.device import software
from tests.support.problems import golomb, pigeons, queens
from tests.support.runs import (
    COMMAND,
    COMPLETE,
    ROOT,
    UNKNOWN,
    UNSATISFIABLE,
    Run,
    minizinc,
    run_command,
)
from turbo_py.cluster.session import import_ray, without_dashboard

pytestmark = [software, pytest.mark.xdist_group("cluster")]

CPU = "--engine", "cpu"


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
        from ray.cluster_utils import Cluster

        with without_dashboard():
            cluster = Cluster(True, head_node_args={"num_cpus": 1, "include_dashboard": False})
        try:
            cluster.add_node(num_cpus=1, num_gpus=1)
            yield cluster
        finally:
            cluster.shutdown()


@pytest.fixture
def on_cluster(nodes, tmp_path):
    def command(text, *flags):
        (path := tmp_path / "m.fzn").write_text(text)
        return [COMMAND, "--cluster", nodes.address, "-s", *flags, path]

    assert nodes.address.startswith("127.0.0.1:")
    return command


@contextmanager
def started(command):
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def searchers(root=None):
    """The actors' processes below this one."""
    found = []
    for child in (root or psutil.Process()).children(recursive=True):
        try:
            if child.cmdline()[:1] and child.cmdline()[0].startswith("ray::Searcher"):
                found.append(child)
        except psutil.Error:
            pass
    return found


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return result


def read_until(stream, word, times=1):
    lines = []
    while times:
        lines.append(stream.readline())
        assert lines[-1], "".join(lines)
        times -= word in lines[-1]
    return "".join(lines)


def test_every_solution_once_though_the_workers_are_killed(on_cluster):
    """Nobody reads the pipe meanwhile, so the search cannot end before they are."""
    with started(on_cluster(queens(11), "-a", *CPU)) as process:
        before = read_until(process.stdout, "----------", 300)
        for victim in searchers():
            victim.kill()
        run = Run(before + process.stdout.read(), process.stderr.read(), process.wait())
    assert len({str(each) for each in run.solutions}) == len(run.solutions) == 2680
    assert (run.status, run.code) == (COMPLETE, 0)
    assert re.fullmatch(r"((q\d+ = \d+;|-{10}|={10}|%%%mzn-stat.*)\n)*", run.stdout)
    assert run.stderr.count("is lost") == int(run.statistics["lostWorkers"]) > 0


def test_the_optimum_though_a_worker_is_killed(on_cluster):
    with started(on_cluster(golomb(10), "-v", "-i", "--no-learning", *CPU)) as process:
        read_until(process.stderr, "objective")
        searchers()[0].kill()
        run = Run(process.stdout.read(), process.stderr.read(), process.wait())
    lengths = run.values("m9")
    assert (lengths[-1], run.status) == ((55,), COMPLETE)
    assert lengths == sorted(set(lengths), reverse=True)
    assert (run.statistics["lostWorkers"], int(run.statistics["subproblems"]) > 2) == ("1", True)


def test_a_cuda_worker_and_a_cpu_worker_share_the_tree(on_cluster):
    run = run_command(*on_cluster(queens(9), "-a"))
    assert len({str(each) for each in run.solutions}) == len(run.solutions) == 352
    assert (run.status, run.stderr, run.statistics["gpuWorkers"]) == (COMPLETE, "", "1")
    assert int(run.statistics["subproblems"]) > 1


def test_the_portfolio_beside_a_cuda_worker(on_cluster):
    run = run_command(*on_cluster(golomb(8), "-f", "-v"))
    assert (run.values("m7"), run.status) == ([(34,)], COMPLETE)
    assert "by worker 1, cpu 0, " in run.stderr


@pytest.mark.parametrize("ending", ["time limit", "Ctrl-C"])
def test_every_worker_stops(on_cluster, ending):
    assert eventually(lambda: not searchers())
    limit = ["-t", "9000"] if ending == "time limit" else []
    with started(on_cluster(pigeons(20), "-v", "--no-learning", *CPU, *limit)) as process:
        if not limit:
            read_until(process.stderr, "preprocessed")
            assert len(searchers()) == 2
            process.send_signal(signal.SIGINT)
        run = Run(*process.communicate(timeout=60), process.returncode)
    assert (run.status, run.code) == (UNKNOWN, 0)
    assert eventually(lambda: not searchers())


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
        done = run_command(*harness, "--cluster", nodes.address, *arguments)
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
    source = tmp_path / "other/turbo_py/version.py"
    source.write_text(source.read_text().replace('__version__ = "', '__version__ = "9.'))
    with mock.patch.dict(os.environ, PYTHONPATH=str(tmp_path / "other")):
        node = nodes.add_node(num_cpus=1)
    try:
        run = run_command(*on_cluster(queens(4)), cwd=tmp_path)
    finally:
        nodes.remove_node(node)
    assert (run.code, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert "has turbo-py 9." in run.stderr


def test_a_private_cluster_stays_on_loopback_and_stops(tmp_path):
    (path := tmp_path / "m.fzn").write_text(golomb(16))
    home = {"HOME": str(tmp_path)}
    with (
        mock.patch.dict(os.environ, home),
        started([COMMAND, "--cluster", "local", "-v", *CPU, path]) as process,
    ):
        read_until(process.stderr, "objective")
        family = psutil.Process(process.pid).children(recursive=True)
        listening = [
            each.laddr.ip
            for member in family
            for each in member.net_connections()
            if each.status == psutil.CONN_LISTEN
        ]
        commands = [" ".join(member.cmdline()) for member in family]
        process.send_signal(signal.SIGINT)
        run = Run(*process.communicate(timeout=60), process.returncode)
    assert (len(run.solutions), run.code) == (1, 0)
    assert {address.removeprefix("::ffff:") for address in listening} == {"127.0.0.1"}
    assert not any("dashboard/dashboard.py" in command for command in commands)
    assert eventually(lambda: not any(map(is_alive, family)))
    assert os.listdir(tmp_path) == ["m.fzn"]


def test_a_signal_while_a_private_cluster_starts(tmp_path):
    (path := tmp_path / "m.fzn").write_text(pigeons(20))
    with started([COMMAND, "--cluster", "local", path]) as process:
        solver, family = psutil.Process(process.pid), set()
        assert eventually(lambda: any(each.name() == "raylet" for each in solver.children()))
        process.terminate()
        while process.poll() is None:
            family.update(solver.children(recursive=True))
            time.sleep(0.05)
        assert (process.stdout.read(), process.returncode) == (f"{UNKNOWN}\n", 0)
    assert eventually(lambda: not any(map(is_alive, family)))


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
    assert "turbo_py.cluster" not in run.stderr
