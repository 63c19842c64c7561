"""The software device's settings, other builds of its kernels, and seeded trials on it."""

import os
import random
import re
import subprocess
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from itertools import islice
from unittest import mock

import pytest

from tests.support.models import RandomModel
from tests.support.problems import golomb, pigeons, queens
from tests.support.puzzles import arithmetic, timetable
from tests.support.runs import COMPLETE, ROOT, UNSATISFIABLE, solve_text
from tests.support.walks import FORMULATIONS, formulation
from turbo_py.backends.cuda import grid
from turbo_py.backends.cuda.card import usable_cards
from turbo_py.backends.cuda.program import Tuning
from turbo_py.backends.cuda.shapes import Shape
from turbo_py.backends.cuda.tuner import Tuner
from turbo_py.base.parameters import parameters
from turbo_py.cli.doctor.twins import twin_slices
from turbo_py.cli.options import CUDA_TECHNIQUES
from turbo_py.frontend.reader import parse
from turbo_py.inspection import local_model

#: For a test that needs the software device's checks, faults or clock.
software = pytest.mark.software
#: For a test of the CUDA engine that the card kit runs. The `engine` fixture sets it by itself.
card = pytest.mark.card

#: The card kit sets this. Without it, a grid has few blocks, which the software device runs faster.
FULL_CARD = "FULL_CARD" in os.environ
BLOCKS = 0 if FULL_CARD else 3
GRID = "--engine", "cuda", "--blocks", str(BLOCKS)


@contextmanager
def settings(**values):
    """seed=3 sets SOFTGPU_SEED, and so on."""
    names = {f"SOFTGPU_{name.upper()}": str(value) for name, value in values.items()}
    with mock.patch.dict(os.environ, names):
        yield


def build_kernels(kind, folder, *variables):
    """Returns the library's path. tests/softgpu/build.mk has the kinds and the variables."""
    library = folder / f"kernels-{kind}.so"
    command = ["make", "-C", ROOT, f"KERNEL_BUILDS={folder}", *variables, library]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"MAKEFLAGS": ""}
    )
    assert done.returncode == 0, done.stderr
    return library


def follow_twins(text, seed):
    """Holds walkers to the CPU's, on a schedule and in a shape that the seed picks. Returns their
    moves."""
    if (model := local_model(parse(text))) is None:
        return 0
    rng = random.Random(seed)
    tuning = Tuning(BLOCKS, rng.choice([1, 2, 2, 3, 8]))
    with (
        settings(seed=rng.choice([0, seed + 1])),
        parameters.changed(gpu_overlay_bits=rng.choice([0, 3, parameters.gpu_overlay_bits])),
    ):
        slices = twin_slices(model, usable_cards()[0], tuning, seed=seed, seconds=0.004)
        with closing(slices):
            return sum(int(each.records["tried"].sum()) for each in islice(slices, 3))


def walk_trials(count):
    """On models of every structure, and on random ones."""
    names = sorted(each.name for each in FORMULATIONS.glob("*/"))
    for seed in range(count):
        is_structured = seed < len(names)
        follow_twins(formulation(names[seed], 9) if is_structured else RandomModel(seed).text, seed)


def _problem(rng):
    number = rng.randrange(1000)
    return rng.choice(
        [
            lambda: queens(6),
            lambda: golomb(5),
            lambda: pigeons(5),
            lambda: arithmetic(number),
            lambda: timetable(number, optimise=True),
            lambda: timetable(number, optimise=True),
        ]
    )()


@cache
def _on_cpu(text):
    return solve_text(text, "-a", "-s", "--engine", "cpu", "--no-learning")


def _small_problem(rng):
    while int(_on_cpu(text := _problem(rng)).statistics["nodes"]) not in range(20, 250):
        pass
    return text


def _needs_64_bits(text):
    return re.search(r"\d{10}", text) is not None


@contextmanager
def _random_shapes(rng, one_kernel):
    """Each slice has other warps, another store and agenda, and launches other blocks."""

    def note(tuner, *_):
        shared = one_kernel or rng.random() < 0.5
        skipping = tuner.best.skipping and rng.random() < 0.7
        tuner.shape = Shape(rng.choice([1, 2, 3]), shared, skipping)

    def blocks_of(self, shape):
        most = wanted(self, shape)
        return rng.randint(1, most) if hasattr(self, "blocks") else most

    wanted = grid.Grid.blocks_of
    with (
        mock.patch.object(Tuner, "note", note),
        mock.patch.object(grid.Grid, "blocks_of", blocks_of),
    ):
        yield


def trial(seed, *, one_kernel=False, any_card=False, clocks=(300, 1000, 5000)):
    """Solves a problem on a schedule, a grid and capacities that the seed picks, and holds the
    answer to the CPU engine's. With `one_kernel`, only the 32-bit one with a shared store runs.
    With an odd seed, the shape changes at every slice. `clocks` are the kilohertz to pick from.
    With `any_card`, the grid is GRID, and slices are short by the host's choice."""
    rng = random.Random(seed)
    text = _small_problem(rng)
    while one_kernel and _needs_64_bits(text):
        text = _small_problem(rng)
    blocks, cards = rng.choice([1, 2, 3, 5]), rng.choice([1, 1, 2])
    if any_card:
        blocks, cards = BLOCKS, 1
    without = [name for name in CUDA_TECHNIQUES if name == "walkers" or rng.random() < 0.15]
    if one_kernel and "shared-store" in without:
        without.remove("shared-store")
    flags = ["-a", "-s", "--engine", "cuda", "--blocks", str(blocks), "--devices", str(cards)]
    flags += [
        "--block-warps",
        str(rng.choice([1, 2, 2, 3, 8])),
        "--cuda-without",
        ",".join(without),
    ]
    flags += ["-f"] * rng.randrange(2)
    device = {"processors": rng.choice([1, 2, 8]), "kilohertz": rng.choice(clocks)}
    changes_shape = seed % 2
    with ExitStack() as stack:
        stack.enter_context(settings(seed=seed + 1, devices=cards, **device))
        capacities = {
            "gpu_least_trail": [0, parameters.gpu_least_trail],
            "gpu_first_path_capacity": [1, parameters.gpu_first_path_capacity],
            "solution_buffer_values": [0, parameters.solution_buffer_values],
            "gpu_max_donation_steps": [2, *[parameters.gpu_max_donation_steps] * 2],
            "gpu_dives_with_balancing": [1, 1, 8],
            "gpu_dives_without_balancing": [1, 8],
        }
        chosen = {name: rng.choice(values) for name, values in capacities.items()}
        stack.enter_context(parameters.changed(**chosen))
        if any_card:
            stack.enter_context(parameters.changed(gpu_slice_seconds=0.001))
        if changes_shape:
            stack.enter_context(_random_shapes(rng, one_kernel))
        run = solve_text(text, *flags)

    expected, case = _on_cpu(text), (seed, flags, device)
    assert run.status == expected.status in (COMPLETE, UNSATISFIABLE), case
    assert run.statistics.get("objective") == expected.statistics.get("objective"), case
    if "satisfy" in text:
        assert sorted(map(str, run.solutions)) == sorted(map(str, expected.solutions)), case
    if blocks == cards == 1:
        assert run.statistics["nodes"] == expected.statistics["nodes"], case
