"""A tour as native/local/tour.h takes it, whichever way the model states it."""

from dataclasses import dataclass, field

import numpy as np

from turbo_py.base.columns import Ints, Mask, ints
from turbo_py.base.parameters import parameters
from turbo_py.constraints.targets.evaluator import MAX_VALUE, TooLarge
from turbo_py.native.structs import Struct, structs_of

#: As kNoArc, kFar and kMaxDimensions in native/local/.
NO_ARC, FAR, MAX_DIMENSIONS = 2**52, 2**50, 8


class Rows:
    """Rows with an entry for each stop, end to end. Equal ones are stored once."""

    def __init__(self) -> None:
        self._offsets: dict[bytes, int] = {}
        self._by_offset: dict[int, Ints] = {}

    def add(self, row: Ints) -> int:
        key = row.tobytes()
        offset = self._offsets.setdefault(key, len(self._offsets) * len(row))
        self._by_offset.setdefault(offset, np.frombuffer(key, dtype=np.int64))
        if offset > parameters.route_max_entries:
            raise TooLarge
        return offset

    def __getitem__(self, offset: int) -> Ints:
        return self._by_offset[offset]

    def joined(self) -> Ints:
        return np.concatenate(list(self._by_offset.values()))


@dataclass(eq=False, repr=False)
class Dimension:
    """A load, a time or a vehicle. Its columns are those of a Gauge, by stop."""

    node: Ints
    low: Ints
    high: Ints
    least: Ints
    most: Ints
    transits: Ints
    shift: Ints
    carries: Mask


@dataclass(eq=False, repr=False)
class Tour:
    labels: Ints
    rows: Rows
    #: The row of each stop's arcs.
    costs: Ints
    #: In the order of a tour without other stops.
    anchors: Ints
    is_objective: bool
    successors: Ints
    predecessors: Ints
    is_optional: Mask
    dimensions: list[Dimension] = field(default_factory=list)
    #: The stops of each pair, in the tour's order.
    pairs: list[tuple[int, int]] = field(default_factory=list)
    positions: Ints = field(default_factory=lambda: ints([]))

    def packed(self) -> Struct:
        count, neighbours = len(self.labels), self._neighbours()
        pickups, deliveries = np.full((2, count), -1)
        for pickup, delivery in self.pairs:
            pickups[delivery], deliveries[pickup] = pickup, delivery
        stops = structs_of(
            "Stop",
            label=self.labels,
            costs=self.costs,
            successor=self.successors,
            predecessor=self.predecessors,
            pickup=pickups,
            delivery=deliveries,
            is_anchor=np.bincount(self.anchors, minlength=count),
            is_optional=self.is_optional,
        )
        gauges = [structs_of("Gauge", **vars(each)) for each in self.dimensions]
        return Struct(
            "RouteModel",
            stops=stops,
            gauges=np.stack(gauges, axis=1).ravel() if gauges else None,
            tables=self.rows.joined(),
            anchors=self.anchors.astype(np.int32),
            neighbours=neighbours.astype(np.int32),
            positions=self.positions.astype(np.int32),
            count=count,
            dimensions=len(gauges),
            anchor_count=len(self.anchors),
            neighbour_count=neighbours.shape[1],
            position_count=len(self.positions),
            is_objective=self.is_objective,
        )

    def _neighbours(self) -> Ints:
        """For each stop, those that it reaches most cheaply. Of equals, the next in number."""
        count = len(self.labels)
        size = min(parameters.route_neighbours, count - 1)
        # Copies of a depot would crowd out all else.
        handicaps = np.bincount(self.anchors, minlength=count) * FAR * (len(self.anchors) > 2)
        nearest = np.empty((count, size), dtype=np.int64)
        for stop, offset in enumerate(self.costs.tolist()):
            others = np.roll(self.rows[offset] + handicaps, -stop - 1)[:-1]
            nearest[stop] = (np.argsort(others, kind="stable")[:size] + stop + 1) % count
        return nearest


def bounded(costs: Ints) -> Ints:
    return np.clip(costs, -MAX_VALUE, MAX_VALUE)
