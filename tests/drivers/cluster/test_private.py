"""`--cluster local`: however the run ends, nothing of Ray is left."""

import os
import select
import signal
import socket
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.support.problems import golomb, pigeons
from tests.support.runs import (
    COMMAND,
    ENDLESS,
    HANG_SECONDS,
    UNKNOWN,
    command_after,
    ended,
    eventually,
    is_alive,
    read_until,
    started,
    thorough,
)

pytestmark = pytest.mark.xdist_group("cluster")

FLAGS = "--cluster", "local", "--workers", "1", "--engine", "cpu"

#: Ray says when it has taken this step of its start, and goes no further.
STUCK = """
import sys, threading
from turbo_py.cli import solve
from turbo_py.drivers.cluster import connection
from turbo_py.drivers.cluster import session

def stuck(*arguments, **options):
    step(*arguments, **options)
    print("stuck", file=sys.stderr, flush=True)
    threading.Event().wait()

ray = session.import_ray(private=True)
step, {0} = {0}, stuck
solve.STALLED_SECONDS, connection.STOP_SECONDS = 0.02, 0.5
"""


def family(solver):
    """All that is alive in its session, orphans included."""
    members = []
    for process in psutil.process_iter():
        with suppress(ProcessLookupError):
            if os.getsid(process.pid) == solver.pid and is_alive(process):
                members.append(process)
    return members


@contextmanager
def leaving_nothing(text, *command):
    with tempfile.TemporaryDirectory(dir="/tmp", prefix="") as folder:
        (path := Path(folder, "m.fzn")).write_text(text)
        environment = os.environ | {"HOME": folder, "TMPDIR": folder}
        with started(*command, *FLAGS, path, env=environment, start_new_session=True) as solver:
            yield solver
        assert eventually(lambda: not family(solver))
        assert os.listdir(folder) == ["m.fzn"]


def test_it_stays_on_loopback_and_stops(monkeypatch):
    """A web request would go to this proxy. Ray logs the line below only after any such one."""
    proxy = socket.create_server(("127.0.0.1", 0))
    for name in ("http", "https"):
        monkeypatch.setenv(f"{name}_proxy", f"http://127.0.0.1:{proxy.getsockname()[1]}")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with proxy, leaving_nothing(golomb(16), COMMAND, "-v") as solver:
        read_until(solver.stderr, "objective")
        listening = set()
        for member in family(solver):
            with suppress(psutil.NoSuchProcess):
                sockets = member.net_connections()
                listening |= {each.laddr.ip for each in sockets if each.status == "LISTEN"}
        (log,) = Path(solver.args[-1]).parent.glob("*/ray/session_latest/logs/dashboard.log")
        assert eventually(lambda: "Usage reporting is disabled" in log.read_text())
        solver.send_signal(signal.SIGINT)
        run = ended(solver)
        assert not select.select([proxy], [], [], 0)[0]
    assert (len(run.solutions), run.code) == (1, 0)
    assert {address.removeprefix("::ffff:") for address in listening} == {"127.0.0.1"}


def test_a_signal_while_a_private_cluster_starts():
    with leaving_nothing(pigeons(20), COMMAND, "--no-learning") as solver:
        assert eventually(lambda: len(family(solver)) > 2)
        solver.terminate()
        run = ended(solver)
    assert (run.stdout, run.stderr, run.code) == (f"{UNKNOWN}\n", "", 0)


@pytest.mark.parametrize("step", ["ray._private.node.Node.start_gcs_server", "ray.init"])
@thorough
def test_a_signal_while_a_start_takes_for_ever(step):
    with leaving_nothing(pigeons(20), *command_after(STUCK.format(step))) as solver:
        read_until(solver.stderr, "stuck")
        assert len(family(solver)) > 1
        # In the end, orphans would leave by themselves.
        for member in family(solver):
            with suppress(psutil.NoSuchProcess):
                if solver.pid not in (member.pid, member.ppid()):
                    member.suspend()
        solver.terminate()
        run = ended(solver)
    assert (run.stdout, run.stderr, run.code) == (f"{UNKNOWN}\n", "", 0)


@thorough
def test_a_signal_ends_it_though_the_reader_has_stalled():
    with leaving_nothing(ENDLESS, COMMAND, "-a") as solver:
        solver.stdout.read(1)
        solver.terminate()
        assert solver.wait(HANG_SECONDS) == 128 + signal.SIGTERM
