"""What the constraints that may break symmetries have in common."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from turbo_py.base.columns import Ints
from turbo_py.constraints.kind import Global
from turbo_py.constraints.targets.evaluator import Evaluator
from turbo_py.network.builder import Builder

if TYPE_CHECKING:
    from turbo_py.constraints.targets.relaxer import Relaxer


@dataclass(frozen=True, eq=False, repr=False)
class Breaking(Global):
    """One stays whole only if the model says that it breaks a symmetry. A walker then searches
    without it, and each of its solutions is mapped to one that satisfies it."""

    is_tagged: Ints

    @abstractmethod
    def expand(self, net: Builder) -> None: ...

    @abstractmethod
    def restore(self, values: Ints) -> bool:
        """For each that the values violate, applies the symmetry that it is taken to break.
        Returns whether there was any."""

    def post(self, net: Builder) -> None:
        self.take(self.is_tagged == 0).expand(net)
        net.add(self.take(self.is_tagged != 0))

    def evaluate(self, net: Evaluator) -> None:
        if net.breaks_symmetries:
            self.expand(net)
        else:
            net.set_aside.append(self)

    def relax(self, net: Relaxer) -> None:
        """It would not move the bound."""
