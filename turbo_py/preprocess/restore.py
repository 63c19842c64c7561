"""From solutions of the preprocessed network back to the model's variables."""

from dataclasses import dataclass

import numpy as np

from turbo_py.columns import Ints


@dataclass(frozen=True)
class Restorer:
    #: Each model variable's number in the network, or -1 if it was eliminated.
    names: Ints
    #: A value that an eliminated variable can take in every solution.
    values: Ints

    def __call__(self, solutions: Ints) -> Ints:
        """Takes and returns a row for each solution."""
        assignments = np.tile(self.values, (len(solutions), 1))
        present = self.names >= 0
        assignments[:, present] = solutions[:, self.names[present]]
        return assignments
