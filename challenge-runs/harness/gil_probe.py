"""`gil_probe.py FILE FLAG...` runs fzn-turbo-py, and writes the members of a gil.Usage to FILE."""

import json
import os
import sys
import threading
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from time import thread_time
from typing import Any, NoReturn
from unittest.mock import patch

from turbo_py.cli import solve
from turbo_py.native.library import Library
from turbo_py.portfolio.bandit import Bandit
from turbo_py.portfolio.subsolver import Subsolver

_total, _python = defaultdict[str, float](float), defaultdict[str, float](float)
_bind, _choose, _exit = Library.__getattr__, Bandit.choose, os._exit


class _Clock(threading.local):
    subsolver, last_read = "", 0.0

    def charge(self, *, in_python: bool) -> None:
        """With the time since the last call."""
        earlier, self.last_read = self.last_read, thread_time()
        if self.subsolver:
            _total[self.subsolver] += self.last_read - earlier
            _python[self.subsolver] += in_python * (self.last_read - earlier)


_clock = _Clock()


def _bind_timed(library: Library, name: str) -> Callable[..., Any]:
    function = _bind(library, name)

    def timed(*arguments: object) -> Any:
        _clock.charge(in_python=True)
        result = function(*arguments)
        _clock.charge(in_python=False)
        return result

    setattr(library, name, timed)
    return timed


def _choose_noted(bandit: Bandit) -> Subsolver:
    subsolver = _choose(bandit)
    _clock.charge(in_python=True)
    _clock.subsolver = subsolver.name
    return subsolver


def main() -> None:
    file = Path(sys.argv.pop(1))

    def write_and_exit(code: int) -> NoReturn:
        file.write_text(json.dumps([dict(_total), dict(_python)]), encoding="utf-8")
        _exit(code)

    with (
        patch.object(Library, "__getattr__", _bind_timed),
        patch.object(Bandit, "choose", _choose_noted),
        patch.object(os, "_exit", write_and_exit),
    ):
        solve.main()


if __name__ == "__main__":
    main()
