"""The shape of the grid: the first choice, the card's own, and the memory that it takes."""

from collections import Counter
from types import SimpleNamespace

import pytest

from tests.support.device import settings, software
from tests.support.problems import golomb, job_shop, queens
from tests.support.runs import COMPLETE, solve_text
from turbo_py.backends.cuda import search, tuner
from turbo_py.backends.cuda.context import Context
from turbo_py.backends.cuda.multi_grid import MultiGrid
from turbo_py.backends.cuda.program import Tuning
from turbo_py.backends.cuda.shapes import Shape
from turbo_py.base.parameters import parameters
from turbo_py.cli.doctor.models import chain
from turbo_py.frontend.printer import Printer

pytestmark = software

CUDA = "--engine", "cuda", "-s"


@pytest.fixture(autouse=True)
def even_schedule():
    with settings(seed=0, kernels="kernels-fast.so"):
        yield


def chosen(monkeypatch, slow):
    """The statistics once the trials are over."""
    note = tuner.Tuner.note

    class Chosen(Exception):
        pass

    def noting(self, *arguments):
        note(self, *arguments)
        if not self.is_trying:
            raise Chosen(self.best)

    monkeypatch.setattr(tuner.Tuner, "note", noting)
    with settings(slow=slow, processors=1), pytest.raises(Chosen) as caught:
        solve_text(job_shop(8, 6), *CUDA)
    return caught.value.args[0]


@pytest.mark.parametrize(
    ("slow", "field", "wanted"),
    [
        ("wide", "warps", (1, 2)),
        ("narrow", "warps", (4, 8)),
        ("shared", "store_is_shared", (False,)),
        ("global", "store_is_shared", (True,)),
        ("shuffle", "skipping", (False,)),
        ("", "skipping", (True,)),
    ],
)
def test_the_card_takes_what_is_not_slow(monkeypatch, slow, field, wanted):
    assert getattr(chosen(monkeypatch, slow), field) in wanted


@pytest.mark.parametrize(
    "flags",
    [
        ("--blocks", "2"),
        ("--block-warps", "8"),
        ("--cuda-without", "tuning"),
        ("--cuda-without", "skipping"),
        ("--cuda-without", "shared-store"),
        (),
    ],
    ids=" ".join,
)
def test_an_explicit_flag_keeps_the_shape(monkeypatch, flags):
    shapes, launch = set(), Context.launch
    monkeypatch.setattr(Context, "launch", lambda *a: shapes.add(a[1:5]) or launch(*a))
    solve_text(golomb(9), *CUDA, *flags, "--node-limit", "400")
    assert (len(shapes) == 1) == bool(flags)


def test_the_trials_lose_no_solution_and_repeat_none():
    with settings(kilohertz=500):
        run = solve_text(queens(8), *CUDA, "-a")
    assert (len({str(each) for each in run.solutions}), len(run.solutions)) == (92, 92)
    assert (run.status, int(run.statistics["slices"]) > 12) == (COMPLETE, True)


@pytest.mark.parametrize(("warps", "shared"), [("8", "1"), ("2", "0")])
def test_a_store_is_shared_only_if_as_many_blocks_then_run(warps, shared):
    """It fits once into a multiprocessor, which has room for one block of 8 warps."""
    run = solve_text(chain(5000), *CUDA, "--block-warps", warps, "--node-limit", "1")
    assert run.statistics["sharedStore"] == shared


@pytest.mark.parametrize("without", ["", "trail"])
def test_a_block_takes_two_or_three_copies_of_the_store(monkeypatch, without):
    sizes, allocate = {}, Context.allocate
    monkeypatch.setattr(parameters, "gpu_max_donation_steps", 1)
    monkeypatch.setattr(Context, "allocate", lambda *a: sizes.update([a[1:]]) or allocate(*a))
    totals = []
    for blocks in "12":
        flags = "--blocks", blocks, "--node-limit", "1", "--cuda-without", without
        solve_text(chain(20_000), *CUDA, *flags)
        # Every variable here is a decision, whose failures are counted.
        totals.append(sum(sizes.values()) - sizes["slot_failures"])
    assert 2 <= (totals[1] - totals[0]) / sizes["root"] < (2.1 if without else 3.1)


def test_the_next_slice_runs_while_solutions_are_printed(monkeypatch):
    events = []
    for owner, name in (
        (MultiGrid, "start_slice"),
        (MultiGrid, "finish_slice"),
        (Printer, "solutions"),
    ):
        step = getattr(owner, name)
        monkeypatch.setattr(
            owner, name, lambda *a, step=step: events.append(step.__name__) or step(*a)
        )
    # A trial's kernel may have to be compiled, and solutions do not wait for that.
    flags = *CUDA, "-a", "--cuda-without", "tuning"
    with settings(kilohertz=500):
        assert len(solve_text(queens(7), *flags).solutions) == 40
    before = [events[n - 1] for n, each in enumerate(events[:-1]) if each == "solutions"]
    assert set(before) == {"start_slice"}


@pytest.mark.parametrize("most", [16, 24, 32])
def test_the_driver_says_how_many_blocks_fill_the_card(most):
    with settings(blocks=most, threads=1024, processors=3):
        narrow, wide = (
            solve_text(golomb(7), *CUDA, "--block-warps", warps, "--node-limit", "1")
            for warps in "18"
        )
    assert (int(narrow.statistics["blocks"]), int(wide.statistics["blocks"])) == (3 * most, 3 * 4)


def test_paths_grow_within_the_card(monkeypatch):
    moved = set()
    for name in ("upload", "download"):
        move = getattr(Context, name)
        monkeypatch.setattr(Context, name, lambda *a, move=move: moved.add(a[1]) or move(*a))
    monkeypatch.setattr(parameters, "gpu_first_path_capacity", 1)
    with settings(kernels="kernels-checked.so"):
        run = solve_text(queens(6), *CUDA, "-a", "--blocks", "3")
    assert (len(run.solutions), run.status, int(run.statistics["peakDepth"]) > 4) == (
        4,
        COMPLETE,
        True,
    )
    assert "blocks" in moved
    assert not moved & {"paths", "marks"}


def test_the_dives_of_new_blocks_do_not_count_against_a_shape():
    """Blocks of one warp are twice as fast, but their first slice is mostly dives."""
    shapes = SimpleNamespace(first=lambda n: Shape(n, False, False), store_may_be_shared=False)
    tuning = tuner.Tuner(SimpleNamespace(warps=2, tuning=Tuning()), shapes)
    narrow = iter([(100, 900), (2000, 10)])
    while tuning.is_trying:
        nodes = next(narrow) if tuning.shape.warps == 1 else (1000, 10)
        tuning.note(tuner.Slice(*nodes, seconds=1, blocks=10))
    assert tuning.best.warps == 1


def test_waiting_for_a_kernel_is_no_search_time(monkeypatch):
    """The clock moves only during such waits, and by one second with each slice."""
    clock, wait, finish = Counter(), search.await_image, MultiGrid.finish_slice
    monkeypatch.setattr(search, "time", SimpleNamespace(monotonic=clock.total))
    monkeypatch.setattr(search, "await_image", lambda *a: clock.update(waits=100) or wait(*a))
    monkeypatch.setattr(MultiGrid, "finish_slice", lambda *a: clock.update(slices=1) or finish(*a))
    with settings(kilohertz=500):
        run = solve_text(queens(8), *CUDA, "-a")
    assert (clock["waits"], float(run.statistics["searchTime"])) == (200, clock["slices"])
