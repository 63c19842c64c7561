"""A constraint network that is built by hand, to see what the solver makes of it."""

from functools import partial
from typing import Unpack

import numpy as np

from turbo_py.api.explaining import Posted
from turbo_py.api.expressions import Expression, Operand, Variable, operand
from turbo_py.api.solutions import Options, Solutions
from turbo_py.api.translate import Term, translate
from turbo_py.base.columns import INFINITY
from turbo_py.compile.ternary import expand
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.symbols import checked_integer
from turbo_py.model.flatzinc import Goal, Model
from turbo_py.network.describe import describe
from turbo_py.network.network import Network as Ternary
from turbo_py.preprocess import preprocess
from turbo_py.preprocess.propagate import propagate

#: The least and the greatest value. None stands for no bound.
Domain = tuple[int | None, int | None]


class Network:
    """Only `variable` and `post` change it. `str` gives it as ternary constraints."""

    def __init__(self) -> None:
        self._variables: dict[str, Variable] = {}
        self._constraints: list[Term] = []

    def variable(self, name: str, low: int | None = None, high: int | None = None) -> Expression:
        """A new integer variable within both bounds. A Boolean is one within 0 and 1."""
        if name in self._variables:
            raise ValueError(f"'{name}' is declared twice")
        least = -INFINITY if low is None else checked_integer(low)
        most = INFINITY if high is None else checked_integer(high)
        self._variables[name] = variable = Variable(name, least, most)
        return variable

    def post(self, *constraints: Operand) -> None:
        """Each must hold: it must not be 0."""
        self._constraints += [operand(constraint) for constraint in constraints]

    def __str__(self) -> str:
        return "".join(describe(self._ternary(), dict(enumerate(self._variables)))).rstrip()

    def preprocessed(self) -> str:
        """The ternary constraints after preprocessing, and what became of lost variables."""
        keep = np.arange(len(self._variables))
        network, restore = preprocess(self._ternary(), keep)
        labels: dict[int, str] = {}
        gone = []
        if not network.failed:
            values = restore(network.lows[None, : network.observed].clip(-1, 1))[0]
            for name, number, value in zip(self._variables, restore.names, values, strict=False):
                if number < 0 or labels.setdefault(int(number), name) != name:
                    gone.append(f"% {name} is {value if number < 0 else labels[number]}\n")
        return "".join([*describe(network, labels), *gone]).rstrip()

    def propagate(self) -> dict[str, Domain] | None:
        """The domains at the propagators' fixpoint, or None if one is empty. Propagation that
        creeps is given up after about a million steps."""
        network = self._ternary()
        if not network.failed:
            propagate(network)
        if network.failed:
            return None
        bounds = zip(self._variables, network.lows.tolist(), network.highs.tolist(), strict=False)
        return {
            name: (None if low == -INFINITY else low, None if high == INFINITY else high)
            for name, low, high in bounds
        }

    def solve(
        self,
        *,
        minimize: Expression | None = None,
        maximize: Expression | None = None,
        **options: Unpack[Options],
    ) -> Solutions:
        """Every solution or, with an objective, every improving one."""
        if minimize is not None and maximize is not None:
            raise ValueError("give minimize or maximize, not both")
        posted = partial(Posted, [*self._variables.values()], [*self._constraints])
        if minimize is not None:
            return Solutions(self._model(Goal.MINIMIZE, operand(minimize)), options, posted)
        if maximize is not None:
            return Solutions(self._model(Goal.MAXIMIZE, operand(maximize)), options, posted)
        return Solutions(self._model(), options, posted)

    def _ternary(self) -> Ternary:
        return expand(decompose(self._model()))

    def _model(self, goal: Goal = Goal.SATISFY, objective: Term = 0) -> Model:
        return translate(self._variables.values(), self._constraints, goal, objective)
