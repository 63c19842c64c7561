"""Some automorphisms of a coloured graph, by individualisation and refinement (McKay and Piperno,
2014). It never backtracks, so it may miss some. Each one that it gives has been checked exactly.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from turbo_py.base.columns import Ints, Mask, added_up, run_sizes, run_starts, sorting_order
from turbo_py.base.parameters import parameters
from turbo_py.network.partition import Partition

#: What a round of refinement takes on any graph.
ROUND_TICKS = 500


class Graph(NamedTuple):
    """Edges are directed, and have labels."""

    colours: Ints
    tails: Ints
    heads: Ints
    labels: Ints

    def is_automorphism(self, image: Ints) -> bool:
        moved = image != np.arange(len(image))
        touched = moved[self.tails] | moved[self.heads]
        tails, heads, labels = (column[touched] for column in self[1:])
        before, after = (
            edges[:, sorting_order(*edges[::-1])]
            for edges in map(
                np.stack, ((tails, heads, labels), (image[tails], image[heads], labels))
            )
        )
        return np.array_equal(self.colours[image], self.colours) and np.array_equal(before, after)

    def among(self, kept: Mask, colours: Ints) -> "Graph":
        numbers, edges = np.cumsum(kept) - 1, kept[self.tails] & kept[self.heads]
        tails, heads = numbers[self.tails[edges]], numbers[self.heads[edges]]
        return Graph(colours[kept], tails, heads, self.labels[edges])


class Automorphisms:
    """Colourings are hashes, so that equal surroundings give equal colours in any of them."""

    def __init__(self, graph: Graph) -> None:
        self._whole = self._graph = graph
        self._nodes = np.arange(len(graph.colours))
        self.ticks = 0
        #: Each has the image of every node.
        self.found: list[Ints] = []

    def search(self, base: Ints) -> Iterator[None]:
        """For those that move the nodes of `base`: where it can, one that swaps each node with the
        next of its kind, and leaves the earlier ones alone. It pauses after each piece of work."""
        colours = self._refined(_mixed(self._whole.colours))
        shared = _cell_sizes(colours) > 1
        self._graph, self._nodes = self._whole.among(shared, colours), np.flatnonzero(shared)
        base = (np.cumsum(shared) - 1)[base[shared[base]]]
        path: list[int] = []
        colourings = [self._graph.colours]
        while (
            base.size
            and len(path) < parameters.automorphism_max_depth
            and self.ticks < parameters.automorphism_ticks // 3
        ):
            yield
            path.append(int(base[0]))
            colourings.append(self._singling_out(colourings[-1], path[-1]))
            base = base[_cell_sizes(colourings[-1])[base] > 1]

        orbits = Partition(len(self._nodes))
        for node in reversed(path):
            left = colourings.pop()
            others = np.flatnonzero(colourings[-1] == colourings[-1][node])
            for _ in range(parameters.automorphism_max_tries):
                orbit = orbits.representatives()
                others = others[orbit[others] != orbit[node]]
                if not others.size or self.ticks > parameters.automorphism_ticks:
                    break
                yield
                right, others = self._singling_out(colourings[-1], int(others[0])), others[1:]
                if (image := self._matching(left, right)) is not None:
                    orbits.merge(np.arange(len(image)), image)

    def _matching(self, left: Ints, right: Ints) -> Ints | None:
        """An automorphism that turns one colouring into the other. It tries to move no node whose
        colour is the same in both."""
        while self.ticks <= parameters.automorphism_ticks:
            moved = np.flatnonzero(left != right)
            sources, targets = (moved[np.argsort(c[moved], kind="stable")] for c in (left, right))
            if not np.array_equal(left[sources], right[targets]):
                break
            image = np.arange(len(left))
            image[sources] = targets
            whole = np.arange(len(self._whole.colours))
            whole[self._nodes] = self._nodes[image]
            self.ticks += ROUND_TICKS + len(self._whole.tails) // 8 + 8 * len(moved)
            if self._whole.is_automorphism(whole):
                self.found.append(whole)
                return image
            undecided = moved[_cell_sizes(left)[moved] > 1]
            if not undecided.size:
                break
            node = int(undecided[0])
            left, right = (
                self._singling_out(left, node),
                self._singling_out(right, int(image[node])),
            )
        return None

    def _singling_out(self, colours: Ints, node: int) -> Ints:
        colours = colours.copy()
        colours[[node]] = _mixed(~colours[[node]])
        return self._refined(colours)

    def _refined(self, colours: Ints) -> Ints:
        """Until the nodes of each colour have the same colours around them."""
        (_, tails, heads, labels), count, cells = self._graph, len(colours), 0
        while self.ticks <= parameters.automorphism_ticks and cells < (
            cells := int(run_starts(np.sort(colours)).sum())
        ):
            self.ticks += ROUND_TICKS + (len(tails) + count) // 4
            after = added_up(tails, _mixed(colours[heads] + labels), count)
            before = added_up(heads, _mixed(colours[tails] - labels), count)
            colours = _mixed(_mixed(colours + after) + before)
        return colours


def _cell_sizes(colours: Ints) -> Ints:
    """For each node, how many have its colour."""
    order = np.argsort(colours)
    runs, sizes = run_sizes(run_starts(colours[order])), np.empty_like(order)
    sizes[order] = np.repeat(runs, runs)
    return sizes


def _mixed(bits: Ints) -> Ints:
    bits = bits * 0x2545F4914F6CDD1D + 1
    bits = (bits ^ (bits >> 32 & 0xFFFFFFFF)) * 0x5851F42D4C957F2D
    return bits ^ (bits >> 32 & 0xFFFFFFFF)
