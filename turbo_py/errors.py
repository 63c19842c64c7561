"""Errors that are reported to the user in one line."""


class SolverError(Exception):
    """The run cannot go on, for a reason that the message names."""


class InputError(SolverError):
    """The model is malformed or uses something unsupported."""


class EngineUnavailableError(SolverError):
    """An engine cannot run on this machine."""


class NoDriverError(EngineUnavailableError):
    """Nothing suggests that this machine has a GPU."""


class DeviceError(EngineUnavailableError):
    """A GPU has failed, perhaps in the middle of a search."""


class InternalError(SolverError):
    """The solver caught a fault of its own."""
