"""The kernels under seeded schedules and grid shapes. SCHEDULES sets how many."""

import os

import pytest

from tests.support.device import software, trial

SCHEDULES = int(os.environ.get("SCHEDULES", "60"))
BATCH = 10


@software
@pytest.mark.parametrize("first", range(0, SCHEDULES, BATCH))
def test_every_schedule_gives_the_cpus_answer(first):
    for seed in range(first, first + BATCH):
        trial(seed)
