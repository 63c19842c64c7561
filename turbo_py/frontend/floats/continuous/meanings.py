"""The float functions, in doubles. Each takes a column for each input."""

from collections.abc import Callable

import numpy as np

from turbo_py.base.columns import Floats
from turbo_py.model.signatures import IRRATIONAL

FUNCTIONS: dict[str, Callable[..., Floats]] = {
    **{name: getattr(np, "log" if name == "ln" else name) for name in IRRATIONAL.split()},
    "abs": np.abs,
    "times": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "min": lambda *inputs: np.min(inputs, axis=0),
    "max": lambda *inputs: np.max(inputs, axis=0),
}
