"""A walker on its own, each of whose solutions a complete search and the checker must accept."""

from contextlib import closing
from functools import partial
from itertools import islice

import numpy as np

from tests.support.runs import ROOT, minizinc
from turbo_py.backends.cpu.walker import Walker
from turbo_py.base.columns import INFINITY
from turbo_py.base.settings import Settings
from turbo_py.compile.local import compile_local
from turbo_py.compile.strategy import plan
from turbo_py.constraints.targets.expander import EmptyDomain
from turbo_py.frontend.checker import Checker
from turbo_py.frontend.decompose import decompose
from turbo_py.frontend.reader import parse
from turbo_py.model.search import Search
from turbo_py.portfolio.machine import Machine
from turbo_py.portfolio.portfolio import Portfolio, PreprocessedSearch
from turbo_py.portfolio.shared_state import Limits
from turbo_py.portfolio.subsolvers.local.confirmation import confirming
from turbo_py.portfolio.subsolvers.local.steering import Steering
from turbo_py.preprocess import preprocess

FORMULATIONS = ROOT / "challenge-runs/formulations"


def flattened(model, *data):
    run = minizinc("-c", "--output-fzn-to-stdout", "-O-", "--output-objective", model, *data)
    assert run.code == 0, run.stderr
    return run.stdout


def formulation(name, size):
    return flattened(FORMULATIONS / name / f"{name}.mzn", "-D", f"n={size}")


class Walk:
    def __init__(self, text, *, breaks_symmetries=True):
        self._model, self.local = parse(text), None
        self._network, self._restore = preprocess(decompose(self._model))
        if self._network.failed:
            return
        self._strategy = plan(
            self._model,
            Search(),
            self._network,
            self._restore.names,
            seed=0,
            enumerate=False,
            free=True,
        )
        try:
            self.local = compile_local(
                self._network, self._strategy, breaks_symmetries=breaks_symmetries
            )
        except EmptyDomain:
            return
        self.findings = "; ".join(self.local.findings)

    def costs(self, legs, seed=1):
        """Of its better and better solutions. The first few and the last are confirmed."""
        if self.local is None:
            return []
        optimises, found = self._strategy.objective is not None, []
        with closing(Walker(self.local, seed)) as walker:
            for _ in islice(Steering(walker, optimises=optimises).legs, legs):
                if walker.best_cost < min(found, default=INFINITY):
                    found.append(walker.best_cost)
                    if len(found) < 3:
                        self._confirm(walker)
                if found and not optimises:
                    break
            if len(found) >= 3:
                self._confirm(walker)
        return found

    def _confirm(self, walker):
        store, fixed = self._network.store(), confirming(self.local, walker.best, 0).fixed
        np.maximum.at(store, fixed.view, fixed.bound)
        start = partial(Portfolio, Machine(Settings(engine="cpu")))
        search = PreprocessedSearch(start, self._network.within(store), self._strategy, Limits())
        solutions = [batch.solutions for batch in search.solve()]
        assert solutions, "the walker's solution is none"
        Checker(self._model).check(self._restore(solutions[-1]))
        if objective := self._strategy.objective:
            assert objective.value(solutions[-1][-1]) == -walker.best_cost
