"""`turbo-py doctor`: what is missing or stale on this machine, and how to mend it."""

import platform

from turbo_py import __version__
from turbo_py.doctor.gpu import examine_gpu
from turbo_py.doctor.minizinc import examine_minizinc


def examine() -> bool:
    """Prints a line for each finding. Returns whether all is well."""

    def report(topic: str, finding: str) -> None:
        print(f"{topic:14}{finding}", flush=True)

    report("turbo-py", f"{__version__}, on Python {platform.python_version()}")
    return all([examine_minizinc(report), examine_gpu(report)])
