"""`turbo-py doctor`: what is missing or stale on this machine, and how to mend it."""

import platform
from typing import TextIO

from turbo_py.base.version import __version__
from turbo_py.cli.doctor.gpu import examine_gpu
from turbo_py.cli.doctor.minizinc import examine_minizinc


def examine(file: TextIO | None = None) -> bool:
    """Prints a line for each finding. Returns whether all is well. A file gets the same lines, and
    the GPU is then timed in each shape."""

    def report(topic: str, finding: str) -> None:
        print(line := f"{topic:14}{finding}", flush=True)
        if file:
            print(line, file=file, flush=True)

    report("turbo-py", f"{__version__}, on Python {platform.python_version()}")
    report("system", platform.platform())
    return all([examine_minizinc(report), examine_gpu(report, fully=bool(file))])
