"""Seeded integer programs with known answers, and a portfolio of chosen subsolvers."""

import random
from functools import cache
from itertools import product

import numpy as np

from tests.support.runs import COMPLETE, UNSATISFIABLE, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.portfolio.subsolvers.restarts import Restarting
from turbo_py.portfolio.subsolvers.splitting import Splitting


def only(monkeypatch, *names):
    """These subsolvers get all the ticks, from the start. A restart search takes over on a thread
    where they give up, or are not ready."""
    for name in (each for each in dir(parameters) if each.startswith("weight_")):
        is_wanted = name.removeprefix("weight_") in (*names, "active", "split")
        monkeypatch.setattr(parameters, name, is_wanted)
    monkeypatch.setattr(Splitting, "delay", 1e18)
    monkeypatch.setattr(Restarting, "delay", 0 if "guided" in names else 1e18)
    monkeypatch.setattr(parameters, "least_delay", 0)
    monkeypatch.setattr(parameters, "delay_per_constraint", 0)


@cache
def integer_program(seed, scale=1):
    """Its FlatZinc, and its least cost or None. `scale` multiplies the coefficients, roughly."""
    rng = random.Random(seed)
    widths = rng.choice([[1] * 13, [1] * 7 + [3, 3, 5], [6] * 5, [1, 1, 1, 20, 30]])
    lows = [rng.choice([0, 0, 0, -2, 3]) for _ in widths]
    domains = [range(low, low + width + 1) for low, width in zip(lows, widths, strict=True)]
    points, names = np.array(list(product(*domains))), [f"x{n}" for n in range(len(widths))]
    text = "".join(f"var {d[0]}..{d[-1]}: {x};" for d, x in zip(domains, names, strict=True))
    text += "var int: cost :: output_var;"

    def coefficients():
        top, signs = rng.choice([1, 9, 40]) * scale, rng.choice([[1], [-1], [1, -1]])
        return [rng.choice(signs) * rng.randint(1, top) * (rng.random() < 0.7) for _ in names]

    feasible, planted = np.ones(len(points), dtype=bool), rng.choice(points)
    for _ in range(rng.randint(2, 7)):
        a, equal = coefficients(), rng.random() < 0.15
        limit = int(planted @ a) + rng.choice([0, 0, 0, -1, 2] if equal else [-2, 0, 1, 5])
        feasible &= points @ a == limit if equal else points @ a <= limit
        text += f"constraint int_lin_{'eq' if equal else 'le'}({a},[{','.join(names)}],{limit});"
    costs = coefficients()
    text += (
        f"constraint int_lin_eq({[*costs, -1]},[{','.join(names)},cost],0); solve minimize cost;"
    )
    return text, int((points @ costs)[feasible].min()) if feasible.any() else None


def check_integer_program(seed, *flags, scale=1):
    text, least = integer_program(seed, scale)
    run = solve_text(text, "--engine", "cpu", "-f", "-s", *flags)
    expected = ([], UNSATISFIABLE) if least is None else ([(least,)], COMPLETE)
    assert (run.values("cost"), run.status) == expected, text
    return run
