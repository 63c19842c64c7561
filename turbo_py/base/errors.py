"""Errors, and other things that are reported to the user in one line."""

import re
from collections.abc import Callable


class SolverError(Exception):
    """The run cannot go on, for a reason that the message names."""


class InputError(SolverError):
    """The model is malformed or uses something unsupported."""

    def __init__(self, message: str) -> None:
        # It may quote the input, which can be long or hold anything.
        short = re.sub(r"\w{200,}", lambda word: f"{word[0][:40]}...", message)[:2000]
        super().__init__("".join(c if c.isprintable() else ascii(c)[1:-1] for c in short))


class EngineUnavailableError(SolverError):
    """An engine cannot run on this machine."""


class NoDriverError(EngineUnavailableError):
    """Nothing suggests that this machine has a GPU."""


class DeviceError(EngineUnavailableError):
    """A GPU has failed, perhaps in the middle of a search."""


class ClusterError(SolverError):
    """A cluster cannot be used, or has failed."""


class InternalError(SolverError):
    """The solver caught a fault of its own."""


#: Takes one line for the user: of the log, or a warning.
Logger = Callable[[str], None]


def ignore(_: str) -> None:
    """The Logger of a run that nobody reads."""
