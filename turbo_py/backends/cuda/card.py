"""The CUDA cards that the engine can use."""

from typing import NamedTuple

from turbo_py.backends.cuda.compiler import Target
from turbo_py.backends.cuda.installation import require_installation
from turbo_py.base.errors import DeviceError, EngineUnavailableError
from turbo_py.native.cuda import driver, nvrtc

# Values of CUdevice_attribute.
_KILOHERTZ, _PROCESSORS, _MAJOR, _MINOR, _SHARED_BYTES_OF_BLOCK = 13, 16, 75, 76, 97
#: What a block may have on a card without an opt-in.
_LEAST_SHARED_BYTES = 48 * 1024


class Card(NamedTuple):
    number: int
    name: str
    architecture: int
    megabytes: int
    kilohertz: int
    processors: int
    #: What one block may have, if its kernel opts in.
    shared_bytes: int

    def __str__(self) -> str:
        return f"{self.name}, sm_{self.architecture}"

    @property
    def compilers(self) -> list[int]:
        """The major versions of NVRTC that would serve, best first."""
        return nvrtc.suitable(driver.version()[0], self.architecture)

    @property
    def target(self) -> Target:
        return Target(self.architecture, next(filter(nvrtc.find, self.compilers)))


def supported_cards() -> list[Card]:
    """At least one, in the driver's order. Their compiler may not be installed."""
    try:
        driver.call("cuInit", 0)
        cards = [_describe(number) for number in range(driver.ask("cuDeviceGetCount"))]
    except DeviceError as error:
        raise EngineUnavailableError(f"the CUDA driver says: {error}") from None
    if not cards:
        raise EngineUnavailableError("the CUDA driver finds no card")
    (major, minor), oldest = driver.version(), min(nvrtc.OLDEST_CARD)
    if major < oldest:
        raise EngineUnavailableError(
            f"the driver is for CUDA {major}.{minor}, and the compiler needs one for"
            f" CUDA {oldest}: update the NVIDIA driver"
        )
    if supported := [card for card in cards if card.compilers]:
        return supported
    raise EngineUnavailableError(f"{cards[0]} is older than sm_{nvrtc.OLDEST_CARD[oldest]}")


def usable_cards() -> list[Card]:
    """The same, with their compiler."""
    require_installation()
    cards = supported_cards()
    if usable := [card for card in cards if any(map(nvrtc.find, card.compilers))]:
        return usable
    raise EngineUnavailableError(
        f"{cards[0]} with a driver for CUDA {driver.version()[0]} needs NVRTC"
        f" {cards[0].compilers[0]}: run `turbo-py install-cuda`"
    )


def _describe(number: int) -> Card:
    device = driver.ask("cuDeviceGet", number)

    def attribute(which: int) -> int:
        return driver.ask("cuDeviceGetAttribute", which, device)

    return Card(
        number,
        name=driver.device_name(device),
        architecture=10 * attribute(_MAJOR) + attribute(_MINOR),
        megabytes=driver.total_bytes(device) >> 20,
        kilohertz=attribute(_KILOHERTZ),
        processors=attribute(_PROCESSORS),
        shared_bytes=max(attribute(_SHARED_BYTES_OF_BLOCK), _LEAST_SHARED_BYTES),
    )
