"""The shapes in which one card can run one program, and how many blocks of each fill the card."""

from collections.abc import Callable
from typing import NamedTuple

from turbo_py.backends.cuda.compiler import Variant
from turbo_py.backends.cuda.context import Context
from turbo_py.backends.cuda.program import Program
from turbo_py.native.cuda.layout import WARP


class Shape(NamedTuple):
    """How a slice runs. The next slice may go on in any other."""

    warps: int
    store_is_shared: bool
    skipping: bool


class Shapes:
    """It loads a kernel when it first has a question about it."""

    def __init__(
        self, context: Context, program: Program, image: Callable[[Variant], bytes]
    ) -> None:
        self._context, self._program, self._image = context, program, image
        self._resident: dict[tuple[Variant, int, int], int] = {}
        self.store_may_be_shared = (
            program.tuning.uses("shared-store")
            and program.shared_bytes(store_is_shared=True) <= context.card.shared_bytes
        )

    def variant(self, shape: Shape) -> Variant:
        return Variant(self._program.bits, shape.store_is_shared)

    def resident_blocks(self, shape: Shape) -> int:
        """How many run at once. More would only wait their turn."""
        return self._ask(self.variant(shape), shape.warps, shape.store_is_shared)

    def most_blocks(self, shape: Shape) -> int:
        """The same for the leanest blocks. The shape's kernel stands in for the other one."""
        return self._ask(self.variant(shape), warps=1, with_store=False)

    def first(self, warps: int) -> Shape:
        """The store is in shared memory unless fewer blocks could then run at once."""
        shared = self.store_may_be_shared
        if shared:
            variant = Variant(self._program.bits, store_is_shared=True)
            possible = self._ask(variant, warps, with_store=False)
            wanted = min(self._program.tuning.blocks or possible, possible)
            shared = self._ask(variant, warps, with_store=True) >= wanted
        return Shape(warps, shared, skipping=self._program.sizes["agenda_size"] > 0)

    def _ask(self, variant: Variant, warps: int, with_store: bool) -> int:
        context, program = self._context, self._program
        question = variant, WARP * warps, program.shared_bytes(with_store)
        if question not in self._resident:
            image = None if context.has(variant) else self._image(variant)
            with context.current():
                if image:
                    context.load(variant, image, program.shared_bytes(variant.store_is_shared))
                self._resident[question] = context.resident_blocks(*question)
        return self._resident[question]
