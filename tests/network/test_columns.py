"""Index arithmetic, against NumPy's own."""

import numpy as np
import pytest

from turbo_py.base.columns import INFINITY, sorting_order


@pytest.mark.parametrize("count", [0, 1, 100, 512, 5000])
@pytest.mark.parametrize("reach", [1, 40, 2**16, 2**24, 2**25, INFINITY])
def test_the_sorting_order_is_that_of_lexsort(count, reach):
    random = np.random.default_rng(count)
    first, second = random.choice(random.integers(-reach, reach, 30, endpoint=True), (2, count))
    flags = random.random(count) < 0.5
    assert np.array_equal(sorting_order(first, flags, second), np.lexsort((second, flags, first)))
