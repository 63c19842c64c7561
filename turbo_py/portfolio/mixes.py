"""What each thread of a free search specialises in. docs/portfolio.md has the table."""

from collections.abc import Mapping
from itertools import chain, cycle, islice
from typing import NamedTuple


class Speciality(NamedTuple):
    #: Factors on the subsolvers' weights, by their names. One that is not listed is left out.
    scales: Mapping[str, float]
    #: Its restarts are so many short tasks long, at the least.
    restart_scale: int = 2


def _each(names: str, scale: float = 1) -> dict[str, float]:
    return dict.fromkeys(names.split(), scale)


_LNS = "lns routes schedules reconstruct"
_RESTARTS = "active guided weighted model probing"
_OWN_WORKERS = "plain cores symmetry highs"

ALONE = Speciality(_each(f"{_RESTARTS} {_LNS} {_OWN_WORKERS} bounding jump lp"))
RELAXING = Speciality(_each(f"{_RESTARTS} lp"))
#: All that the first of two threads leaves.
SECOND = Speciality(
    _each(f"{_LNS} {_OWN_WORKERS} weighted jump")
    | _each("active model", 0.1)
    | _each("probing bounding plain", 0.5)
    | {"guided": 0.2},
    restart_scale=1,
)

#: Of a thread that proves. They take it over only while they succeed.
_IN_RESERVE = _each(_LNS, 0.05) | {"jump": 0.25, "plain": 1}

IMPROVING = Speciality(_each(f"{_LNS} jump weighted") | {"split": 0.1}, restart_scale=1)
PROVING = Speciality({"split": 1, "active": 0.5, "probing": 1} | _IN_RESERVE)
BOUNDING = Speciality(
    _each(f"{_OWN_WORKERS} bounding") | {"model": 0.3, "split": 0.5}, restart_scale=4
)
FOLLOWING = Speciality({"model": 2, "weighted": 1, "split": 0.5} | _IN_RESERVE, restart_scale=1)
CUTTING = Speciality({"lp": 1, "split": 1} | _IN_RESERVE)
PATIENT = Speciality(
    {"active": 1, "guided": 0.5, "split": 0.5, "plain": 1} | _each(f"{_LNS} jump", 0.5),
    restart_scale=8,
)


def mix(threads: int) -> list[Speciality]:
    if threads <= 2:
        return [ALONE] if threads == 1 else [RELAXING, SECOND]
    first = RELAXING, IMPROVING, BOUNDING, PROVING, FOLLOWING, IMPROVING, CUTTING, PATIENT
    more = PROVING, IMPROVING, PATIENT, FOLLOWING
    return list(islice(chain(first, cycle(more)), threads))
