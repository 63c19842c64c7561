"""A MiniZinc solver on ternary constraint networks.

The public interface is the two commands, `fzn-turbo-py` and `turbo-py`, and the names in `__all__`.
Every module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from turbo_py.base.errors import InputError, SolverError
from turbo_py.base.status import Status
from turbo_py.base.version import __version__ as __version__

if TYPE_CHECKING:
    from turbo_py.api.explaining import explain
    from turbo_py.api.expressions import Expression
    from turbo_py.api.network import Network
    from turbo_py.api.solutions import Solution, Solutions, solve
    from turbo_py.model.explanation import Cause, Explanation

__all__ = [
    "Cause",
    "Explanation",
    "Expression",
    "InputError",
    "Network",
    "Solution",
    "Solutions",
    "SolverError",
    "Status",
    "explain",
    "solve",
]

# The command must not wait for NumPy before it can handle a signal.
_LAZY = {
    "Expression": "api.expressions",
    "Network": "api.network",
    "explain": "api.explaining",
    **dict.fromkeys(("Cause", "Explanation"), "model.explanation"),
    **dict.fromkeys(("Solution", "Solutions", "solve"), "api.solutions"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'turbo_py' has no attribute '{name}'")
        return getattr(import_module(f"turbo_py.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
