"""Adds a network's continuous part to the linear program of its integers."""

from dataclasses import replace

import numpy as np

from turbo_py.base.columns import Floats, Ragged, ints, marked
from turbo_py.base.real_rows import ALWAYS, ROUNDING, RealRows
from turbo_py.compile.linear.program import Columns, LinearProgram, Reals
from turbo_py.constraints.linear.continuous import RealProgram
from turbo_py.network.rows import Box, LinearRows

#: A row that would need a larger M is left to the propagator.
_MAX_BIG = 1e8
#: The integer box of a real column is only for show.
_FAR = 2.0**60


def with_reals(program: LinearProgram, part: RealProgram) -> LinearProgram:
    """Its rows then have float coefficients. The reals are its last columns."""
    columns, count = program.columns, len(part.lows)
    own = len(columns) + np.arange(count)
    lows = np.append(columns.box.lows.astype(float), part.lows)
    highs = np.append(columns.box.highs.astype(float), part.highs)
    rows = part.rows.renamed(np.append(own, program.linked))
    plain = rows.take(rows.guards == ALWAYS)
    guarded = _with_big_ms(rows.take(rows.guards != ALWAYS).inequalities(), lows, highs)
    rows = RealRows.stacked([plain, guarded]).collected()
    limits = rows.limits + rows.doubts * ~rows.equal
    real_rows = LinearRows(rows.columns, rows.coefficients, limits, rows.equal)  # type: ignore[arg-type]
    box = (ints(each.clip(-_FAR, _FAR)) for each in (np.floor(part.lows), np.ceil(part.highs)))
    is_continuous = marked(own, len(lows))
    is_continuous[program.objective] |= part.has_objective
    return replace(
        program,
        columns=Columns(
            np.append(columns.views, np.full(count, -1)),
            np.append(columns.shifts, 0 * own),
            Box(*map(np.append, columns.box, box)),
        ),
        rows=LinearRows.stacked([real_rows, program.rows]),
        lazy=np.append(np.arange(len(rows)) >= len(plain), program.lazy),
        reals=Reals(lows, highs, is_continuous, plain.doubts * plain.equal),
    )


def _with_big_ms(rows: RealRows, lows: Floats, highs: Floats) -> RealRows:
    big = rows.most(lows, highs) - rows.limits
    margin = 8 * ROUNDING * (np.abs(big) + np.abs(rows.limits))
    needed = (big + margin > 0) & (big < _MAX_BIG)
    rows, big, margin = rows.take(needed), (big + margin)[needed], margin[needed]
    when_true = rows.guards % 2 == 0
    return replace(
        rows,
        columns=Ragged.beside(rows.columns, rows.guards >> 1),
        coefficients=np.insert(
            rows.coefficients, rows.columns.offsets[1:], np.where(when_true, big, -big)
        ),
        limits=rows.limits + (big + margin) * when_true,
        guards=np.full(len(rows), ALWAYS),
    )
