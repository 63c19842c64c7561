"""`turbo-py doctor`: what is missing or stale on this machine, and how to mend it."""

import platform

from turbo_py.cli.doctor.gpu import examine_gpu
from turbo_py.cli.doctor.minizinc import examine_minizinc
from turbo_py.version import __version__


def examine() -> bool:
    """Prints a line for each finding. Returns whether all is well."""

    def report(topic: str, finding: str) -> None:
        print(f"{topic:14}{finding}", flush=True)

    report("turbo-py", f"{__version__}, on Python {platform.python_version()}")
    return all([examine_minizinc(report), examine_gpu(report)])
