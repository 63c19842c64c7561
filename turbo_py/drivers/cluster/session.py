"""Connects to a Ray cluster, or starts a private one."""

import logging
import os
import secrets
import site
import socket
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from turbo_py.base.errors import ClusterError
from turbo_py.base.folders import cache_folder

LOCAL, AUTO = "local", "auto"
REACH_SECONDS, CONNECT_SECONDS = 3, 15
#: How soon whoever waits for Ray notices that it must stop.
WAIT_SECONDS = 0.1
_QUIET: dict[str, Any] = {"logging_level": logging.CRITICAL, "log_to_driver": False}


def import_ray(*, private: bool = False) -> Any:
    """Ray reads these variables when it is imported, and its processes inherit them."""
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    # Otherwise a call after the shutdown would start a cluster of its own.
    os.environ["RAY_ENABLE_AUTO_CONNECT"] = "0"
    # Otherwise SIGTERM prints a stack trace, and aborts this process three seconds later.
    os.environ["RAY_DISABLE_FAILURE_SIGNAL_HANDLER"] = "1"
    if private:
        # Otherwise it listens on the machine's own address, even when given 127.0.0.1.
        os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
        # Otherwise it leaves a token in the user's home.
        os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex(32)
    try:
        import ray
    except ImportError:
        raise ClusterError("--cluster needs Ray: install the `cluster` extra") from None
    warnings.filterwarnings("ignore", module=r"ray\.")
    return ray


@contextmanager
def at_home_in(folder: str) -> Iterator[None]:
    """For starting a private cluster, whose processes then keep all their files in the folder.

    Even with usage reports off, a head node asks the cloud providers' metadata services where it
    is, unless the cluster's configuration in its home says so."""
    Path(folder, "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n", "utf-8")
    variables = {
        "HOME": folder,
        "RAY_TMPDIR": folder,
        # The workers still need these two from the user's home.
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": str(cache_folder().parent),
    }
    earlier = {name: os.environ[name] for name in variables.keys() & os.environ.keys()}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables.keys() - earlier.keys():
            del os.environ[name]
        os.environ.update(earlier)


def connect(
    address: str, resources: ExitStack, remains: ExitStack | None = None, least_cores: int = 1
) -> Any:
    """Returns Ray, connected until `resources` is closed. Meanwhile sys.stdout leads nowhere, since
    Ray prints its news there. A private cluster's processes also end with the calling thread.
    Closing `remains` removes what is left of them and of their files, without Ray's help."""
    resources.enter_context(redirect_stdout(resources.enter_context(open(os.devnull, "w"))))  # noqa: SIM115
    check_address(address)
    if address not in (LOCAL, AUTO):
        _require_listener(address)
    ray = import_ray(private=address == LOCAL)
    try:
        if address == LOCAL:
            _start(ray, resources, remains or resources, max(least_cores, os.cpu_count() or 1))
        else:
            _join(ray, address)
            resources.callback(ray.shutdown)
    except TimeoutError:
        raise ClusterError(f"{address} does not answer as a Ray cluster does") from None
    except Exception as error:
        raise ClusterError(f"cannot use the Ray cluster '{address}': {gist(error)}") from None
    return ray


def _start(ray: Any, resources: ExitStack, remains: ExitStack, cores: int) -> None:
    # Its sockets go there, and their paths must be short.
    parent = tempfile.gettempdir() if len(tempfile.gettempdir()) < 20 or os.name == "nt" else "/tmp"
    folder = tempfile.TemporaryDirectory(prefix="ray", dir=parent, ignore_cleanup_errors=True)
    remains.enter_context(folder)
    remains.callback(_kill_processes, folder.name)
    resources.callback(ray.shutdown)
    with at_home_in(folder.name):
        ray.init(LOCAL, num_cpus=cores, include_dashboard=False, **_QUIET)


def _kill_processes(folder: str) -> None:
    """Those of the private cluster in this folder. Each is suspended first, lest it start more."""
    import psutil  # Ray brings it.

    def family(process: Any) -> list[Any]:
        with suppress(psutil.Error):
            process.suspend()
            return [process, *(each for child in process.children() for each in family(child))]
        return []

    for child in psutil.Process().children():
        with suppress(psutil.Error):
            members = family(child) if folder in " ".join(child.cmdline()) else []
            # On Linux the child ends with its thread. Any sooner, and Ray may end this process.
            for member in members[sys.platform == "linux" :]:
                with suppress(psutil.Error):
                    member.kill()


def _join(ray: Any, address: str) -> None:
    """Ray itself would keep trying for minutes."""
    joined: Future[None] = Future()

    def join() -> None:
        try:
            ray.init(address, **_QUIET)
            joined.set_result(None)
        except Exception as error:
            joined.set_exception(error)

    threading.Thread(target=join, daemon=True).start()
    joined.result(CONNECT_SECONDS)


def check_address(address: str) -> None:
    host, _, port = address.rpartition(":")
    has_port = host and "/" not in host and port.isdecimal() and 0 < int(port) < 65536
    if not (has_port or address in (LOCAL, AUTO)):
        raise ClusterError(f"--cluster takes HOST:PORT, auto or local, not '{address}'")


def _require_listener(address: str) -> None:
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), REACH_SECONDS).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ClusterError(f"cannot reach a Ray cluster at {address}: {cause}") from None


def gist(error: BaseException) -> str:
    """Ray's errors hold tracebacks, which end with the cause."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()] or [repr(error)]
    return (lines[-1] if any("File " in line for line in lines) else lines[0])[:300]
