"""Errors that are reported to the user in one line."""


class SolverError(Exception):
    """The run cannot go on, for a reason that the message names."""


class InputError(SolverError):
    """The model is malformed or uses something unsupported."""


class EngineUnavailableError(SolverError):
    """An engine cannot run on this machine."""


class InternalError(SolverError):
    """The solver caught a fault of its own."""
