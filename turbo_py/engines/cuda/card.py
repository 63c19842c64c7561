"""The CUDA cards that the engine can use, through PyCUDA."""

from dataclasses import dataclass
from typing import Any

from turbo_py.engines.cuda.compiler import architectures, compiler_version
from turbo_py.errors import EngineUnavailableError, NoDriverError

#: The driver keeps up to this much shared memory for each block.
RESERVED_SHARED_BYTES = 1024
#: No supported card allows fewer.
BLOCKS_PER_PROCESSOR = 16


@dataclass(frozen=True)
class Card:
    device: Any
    name: str
    architecture: int
    megabytes: int
    kilohertz: int
    processors: int
    #: What one block may have, if its kernel opts in.
    shared_bytes: int
    #: Of one multiprocessor: threads, registers and bytes of shared memory.
    capacity: tuple[int, int, int]

    def __str__(self) -> str:
        return f"{self.name}, sm_{self.architecture}"

    def resident_blocks(self, threads: int, registers: int, shared_bytes: int) -> int:
        """An estimate of how many blocks run at once. More would only wait their turn."""
        needs = threads, -(-registers // 8) * 8 * threads, shared_bytes + RESERVED_SHARED_BYTES
        fitting = min(have // need for have, need in zip(self.capacity, needs, strict=True))
        return self.processors * max(min(fitting, BLOCKS_PER_PROCESSOR), 1)


def load_driver() -> Any:
    try:
        import pycuda.driver
    except ImportError as error:
        if error.name == "pycuda":
            raise NoDriverError("PyCUDA is not installed (the `cuda` extra)") from None
        kind = EngineUnavailableError if "undefined symbol" in str(error) else NoDriverError
        raise kind(f"PyCUDA cannot load the CUDA driver ({error})") from None
    return pycuda.driver


def driver_version() -> tuple[int, int]:
    """The newest CUDA that the driver supports."""
    return divmod(load_driver().get_driver_version() // 10, 100)


def usable_cards() -> list[Card]:
    """At least one, in the driver's order."""
    driver = load_driver()
    try:
        driver.init()
        cards = [_describe(driver.Device(n)) for n in range(driver.Device.count())]
        supported, needed = driver_version(), compiler_version()
    except driver.Error as error:
        raise EngineUnavailableError(f"the CUDA driver says: {error}") from None
    if not cards:
        raise EngineUnavailableError("the CUDA driver finds no card")
    # Within a major version, a driver loads the machine code of a newer compiler.
    if supported[0] < needed[0]:
        raise EngineUnavailableError(
            f"the driver is for CUDA {supported[0]}.{supported[1]}, and the compiler needs one for"
            f" CUDA {needed[0]}: update the NVIDIA driver"
        )
    oldest = architectures()[0]
    if usable := [card for card in cards if card.architecture >= oldest]:
        return usable
    raise EngineUnavailableError(f"{cards[0]} is older than sm_{oldest}")


def _describe(device: Any) -> Card:
    return Card(
        device,
        name=device.name(),
        architecture=10 * device.compute_capability_major + device.compute_capability_minor,
        megabytes=device.total_memory() >> 20,
        kilohertz=device.clock_rate,
        processors=device.multiprocessor_count,
        shared_bytes=device.max_shared_memory_per_block_optin,
        capacity=(
            device.max_threads_per_multiprocessor,
            device.max_registers_per_multiprocessor,
            device.max_shared_memory_per_multiprocessor,
        ),
    )
