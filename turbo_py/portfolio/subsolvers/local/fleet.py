"""The walkers of all cards, in step. A walker on the host turns solutions into their states."""

from contextlib import ExitStack, closing

from turbo_py.backends.cpu.walker import Walker
from turbo_py.backends.cuda.card import Card
from turbo_py.backends.cuda.context import Context
from turbo_py.backends.cuda.program import Tuning
from turbo_py.backends.cuda.walkers import WalkerGrid
from turbo_py.base.columns import INFINITY, Ints
from turbo_py.base.parameters import parameters
from turbo_py.base.seeds import spawn
from turbo_py.compile.local import LocalModel
from turbo_py.portfolio.subsolvers.local.population import Population


class Fleet:
    def __init__(
        self,
        images: dict[Card, bytes],
        model: LocalModel,
        tuning: Tuning,
        seed: int,
        *,
        optimises: bool,
    ) -> None:
        """It takes the kernel for each card. It may raise NoRoom."""
        self.model, self._seed = model, seed
        #: The value of each node in the best solution of its own, that one's cost, and its finder.
        self.best, self.own_cost, self.finder = model.first_values, INFINITY, ""
        self._populations: list[Population] = []
        self._walking: list[Population] = []
        with ExitStack() as stack:
            self._host = Walker(model, seed)
            stack.callback(lambda: self._host.close())
            for card, image in images.items():
                context = stack.enter_context(closing(Context(card)))
                grid = WalkerGrid(context, image, model, tuning, parameters.gpu_walker_pool)
                own_seed = spawn(seed, "card", card.number)
                self._populations.append(
                    Population(grid, model, self._host.state, own_seed, optimises=optimises)
                )
            self._resources = stack.pop_all()

    def close(self) -> None:
        self._resources.close()

    def __str__(self) -> str:
        return f"{self.walkers} walkers of {self._populations[0].grid.warps} warps"

    @property
    def walkers(self) -> int:
        return sum(each.grid.count for each in self._populations)

    @property
    def best_cost(self) -> int:
        """Of its own solutions and those that it was offered."""
        return self._populations[0].best_cost

    def offer(self, solution: Ints, cost: int) -> None:
        """Between slices: a better one, in the network's variables."""
        self._host.load(solution)
        for population in self._populations:
            population.add_to_pool(self._host.state, cost)

    def start_slice(self) -> None:
        for population in self._populations:
            population.start_slice()
        self._walking = self._populations

    def finish_slice(self) -> int:
        """If one is running. Returns the moves that it has made or rejected."""
        walking, self._walking, moves = self._walking, [], 0
        for number, population in enumerate(walking):
            reports = population.finish_slice()
            moves += int(reports.records["tried"].sum())
            walker = int(reports.strides["best_cost"].argmin())
            if (cost := int(reports.strides["best_cost"][walker])) < self.best_cost:
                self.best = population.grid.best(walker)
                self.own_cost, self.finder = cost, f"gpu {number}, walker {walker}"
                self._spread(population, walker)
        return moves

    def _spread(self, home: Population, walker: int) -> None:
        """The finder's state has the lists that have led to its solution."""
        host = Walker(self.model, self._seed, home.grid.state(walker))
        self._host.close()
        self._host, host.best = host, self.best
        host.return_to_best()
        for population in self._populations:
            population.add_to_pool(
                host.state, self.own_cost, walker if population is home else None
            )
