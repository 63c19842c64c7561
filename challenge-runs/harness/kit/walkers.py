"""The stage `walkers`: the card's local search against one and eight of the CPU's."""

import json
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from harness.documents import table
from harness.instances import Instance, unpacked
from harness.results import replace_text
from harness.walks import CARD, Walk, walk
from turbo_py.base.columns import INFINITY

FILE = "walkers.json"
#: The card's moves a second over one core's; and its time to the target over eight cores'.
MOVES_GOAL, TIME_GOAL = 50, 1 / 3
#: No time counts as less. A slice of the card is a few hundredths of a second.
_LEAST_SECONDS = 0.1


class Contest(NamedTuple):
    card: Walk
    one: Walk
    eight: Walk

    @property
    def target(self) -> int:
        """The best cost that both the card and the eight have reached."""
        return max(self.card.cost, self.eight.cost)

    @property
    def moves_ratio(self) -> float:
        return _rate(self.card) / _rate(self.one)

    @property
    def time_ratio(self) -> float | None:
        if self.target == INFINITY:
            return None
        card, eight = (each.seconds_to(self.target) for each in (self.card, self.eight))
        return max(card, _LEAST_SECONDS) / max(eight, _LEAST_SECONDS)


#: By instance. One that no walker takes has None.
Contests = dict[str, Contest | None]


def read_contests(folder: Path) -> Contests:
    path = folder / FILE
    saved = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {name: walks and Contest(*(Walk(*w) for w in walks)) for name, walks in saved.items()}


def hold_contests(folder: Path, instances: list[Instance], seconds: float) -> Iterator[str]:
    """It goes on from those that the folder has, and yields a line after each."""
    contests = read_contests(folder)
    for instance in (each for each in instances if each.name not in contests):
        with tempfile.TemporaryDirectory() as scratch:
            contest = _contest(unpacked(instance.model, Path(scratch)), seconds)
        contests[instance.name] = contest
        replace_text(folder / FILE, json.dumps(contests) + "\n")
        outcome = f"{contest.moves_ratio:.1f} times one core's moves" if contest else "no walker"
        yield f"{instance.name}: {outcome}"


def _contest(flatzinc: Path, seconds: float) -> Contest | None:
    walks = []
    for threads in (CARD, 1, 8):
        if not ((each := walk(flatzinc, threads, seconds=seconds)) and each.moves):
            return None
        walks.append(each)
    return Contest(*walks)


def _rate(each: Walk) -> float:
    return each.moves / each.seconds


def mean_ratios(contests: Contests) -> tuple[float | None, float | None]:
    """Geometric means, of the moves and of the times."""
    held = [each for each in contests.values() if each]
    moves = [each.moves_ratio for each in held]
    times = [ratio for each in held if (ratio := each.time_ratio)]
    return geometric_mean(moves) if moves else None, geometric_mean(times) if times else None


def contests_table(contests: Contests) -> str:
    def cell(each: Walk, target: int) -> str:
        reached = each.seconds_to(target)
        at = f"target at {reached:.2f} s" if reached < math.inf else "not at the target"
        cost = f"cost {each.cost}, {at}" if each.trace else "no solution"
        return f"{_rate(each):,.0f} moves a second, {cost}"

    lines = [
        [name, each.card.walkers, *(cell(walk, each.target) for walk in each)]
        for name, each in contests.items()
        if each
    ]
    return table(["instance", "the card's walkers", "card", "1 thread", "8 threads"], lines)
