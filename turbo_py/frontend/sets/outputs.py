"""An output of sets, as one of their Booleans."""

from dataclasses import replace

from turbo_py.frontend.draft import Refusal
from turbo_py.frontend.sets.members import Members
from turbo_py.frontend.sets.universes import MAX_MEMBERS
from turbo_py.frontend.symbols import OTHER, SET
from turbo_py.model.flatzinc import Output


def over_booleans(output: Output, members: Members) -> Output:
    sets = output.operands
    if not (sets.size and SET <= sets[0] < OTHER):
        return output
    if members.sizes(sets).max() > MAX_MEMBERS:
        raise Refusal(
            f"a set in '{output.name}' is too large to show: it has over {MAX_MEMBERS:,} members"
        )
    return replace(output, operands=members.operands(sets).values, universes=members.values(sets))
