"""The engines, and the choice between them."""

from collections.abc import Callable

from turbo_py.engines.protocol import Engine
from turbo_py.errors import EngineUnavailableError


def choose_engine(
    name: str, log: Callable[[str], None], *, threads: int, blocks: int, learning: bool
) -> Engine:
    """`name` is auto, cuda or cpu. Only the engine that is tried gets imported."""
    reason = "as asked"
    if name != "cpu":
        try:
            from turbo_py.engines.cuda import CudaEngine

            engine = CudaEngine(blocks)
        except EngineUnavailableError as error:
            if name == "cuda":
                message = f"--engine cuda needs a usable GPU: {error}. Try --engine cpu"
                raise EngineUnavailableError(message) from None
            reason = f"no usable GPU: {error}"
        else:
            log(f"engine: cuda ({reason if name == 'cuda' else 'a GPU is usable'}: {engine.card})")
            return engine

    from turbo_py.engines.cpu import CpuEngine

    log(f"engine: cpu, {threads} thread{'s' * (threads > 1)} ({reason})")
    return CpuEngine(threads, learning=learning)
