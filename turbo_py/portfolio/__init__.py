"""The engines, and the choice between them. Only an engine that is tried gets imported."""

import os
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from turbo_py.backends.protocol import Engine
from turbo_py.base.errors import EngineUnavailableError
from turbo_py.base.settings import Settings

if TYPE_CHECKING:
    from turbo_py.backends.cuda.card import Card

Logger = Callable[[str], None]


def choose_engine(settings: Settings, log: Logger, warn: Logger) -> Engine:
    if settings.engine == "cpu":
        return _cpu(settings, log, "as asked")

    from turbo_py.backends.cuda.card import require_installation

    try:
        require_installation()
        if settings.engine == "cuda":
            return _gpu(settings, _cards(settings, log, warn))
    except EngineUnavailableError as error:
        if settings.engine == "cuda":
            message = f"--engine cuda needs a usable GPU: {error}. Try --engine cpu"
            raise EngineUnavailableError(message) from None
        # Without PyCUDA or a driver, nobody expects a GPU.
        return _cpu(settings, log, f"no usable GPU: {error}")

    from turbo_py.backends.cuda.cache import warm
    from turbo_py.portfolio.auto import AutoEngine
    from turbo_py.portfolio.joining import JoiningEngine

    warm()
    together = not settings.no_learning
    cpu = _cpu(settings, log, "beside the GPU" if together else "if the GPU fails")
    gpu = JoiningEngine(partial(_cards, settings, log, warn), partial(_gpu, settings), warn)
    return AutoEngine(gpu, cpu, warn, together=together)


def _cpu(settings: Settings, log: Logger, reason: str) -> Engine:
    from turbo_py.portfolio.cpu_engine import CpuEngine

    threads = settings.threads or os.cpu_count() or 1
    log(f"engine: cpu, {threads} thread{'s' * (threads > 1)} ({reason})")
    engine = CpuEngine(threads, learning=not settings.no_learning, without=settings.without)
    return on_tcn(engine) if settings.no_learning else engine


def on_tcn(engine: Engine) -> Engine:
    from turbo_py.portfolio.ternary import TernaryEngine

    return TernaryEngine(engine)


def _cards(settings: Settings, log: Logger, warn: Logger) -> list["Card"]:
    from turbo_py.backends.cuda.card import usable_cards

    cards = usable_cards()[: settings.devices or None]
    if len(cards) < settings.devices:
        warn(f"--devices asks for {settings.devices} cards, and only {len(cards)} can be used")
    reason = "as asked" if settings.engine == "cuda" else "a GPU is usable"
    log(f"engine: cuda ({reason}: {'; '.join(map(str, cards))})")
    return cards


def _gpu(settings: Settings, cards: list["Card"]) -> Engine:
    from turbo_py.backends.cuda.context import load_pycuda
    from turbo_py.backends.cuda.program import Tuning
    from turbo_py.portfolio.cuda_engine import CudaEngine

    load_pycuda()
    without = {*settings.cuda_without, *(["neighbourhoods"] if settings.no_learning else [])}
    return on_tcn(
        CudaEngine(cards, Tuning(settings.blocks, settings.block_warps, frozenset(without)))
    )
