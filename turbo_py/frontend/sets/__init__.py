"""Turns each set variable into a Boolean for each value of its universe, and the constraints on
sets into calls over those, a column at a time.

See docs/sets.md. A model without sets never imports this package.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from turbo_py.frontend.draft import Draft
from turbo_py.frontend.sets.annotations import Rewriter
from turbo_py.frontend.sets.calls import take_calls
from turbo_py.frontend.sets.checker import SetChecker
from turbo_py.frontend.sets.members import Members
from turbo_py.frontend.sets.outputs import over_booleans
from turbo_py.frontend.sets.projection import project
from turbo_py.frontend.sets.rules import post_all
from turbo_py.frontend.sets.universes import bounded_universes
from turbo_py.frontend.sets.writer import Writer
from turbo_py.model.flatzinc import Model, variables_in


def finish_with_sets(
    draft: Draft, annotations: Sequence[object], finish: Callable[[Sequence[object]], Model]
) -> Model:
    """`finish` takes the annotations, and makes a model of a draft that has no sets."""
    calls = take_calls(draft)
    universes = bounded_universes(draft, calls)
    calls = project(draft, calls, annotations, universes)
    members = Members(draft, universes)
    post_all(Writer(draft, members), calls)
    draft.outputs = [over_booleans(each, members) for each in draft.outputs]
    checker = SetChecker(members, calls)
    model = finish(list(map(Rewriter(members, calls).rewritten, annotations)))
    return replace(model, memberships=variables_in(members.booleans.values), stated_sets=checker)
