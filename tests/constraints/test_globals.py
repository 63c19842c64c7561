"""Each global against its meaning: by brute force, and on models that take conflicts."""

import random
from functools import cache
from itertools import count, product
from math import prod

import pytest

from tests.support.device import GRID, card
from tests.support.globals import Calls
from tests.support.models import RandomModel, holds
from tests.support.runs import COMPLETE, RANDOM_MODELS, UNSATISFIABLE, solve_text
from turbo_py.base.parameters import parameters

SEEDS = RANDOM_MODELS // 5
PREDICATES = [name for name in vars(Calls) if name.startswith(("turbo_", "array_"))]
CPU = "--engine", "cpu", "-s"

#: With each of these limits changed, small constraints get the form that large ones do.
AS_IF_LARGE = {
    "turbo_all_different": [
        [(parameters, "all_different_values", 0)],
        [(parameters, "all_different_values", 0), (parameters, "all_different_pairs", 0)],
    ],
    "turbo_circuit": [[(parameters, "circuit_arcs", 0)], [(parameters, "trail_events", 4)]],
    "turbo_cumulative": [[(parameters, "trail_events", 4)]],
    "turbo_diffn": [[(parameters, "diffn_pairs", 0)]],
    "turbo_inverse": [[(parameters, "all_different_values", 0)]],
    "turbo_global_cardinality": [
        [(parameters, "all_different_values", 0), (parameters, "counting_interval_size", 1)]
    ],
    "turbo_nvalue": [
        [(parameters, "nvalue_values_per_pair", 0)],
        [(parameters, "nvalue_literals", 0)],
    ],
    "turbo_disjunctive": [[(parameters, "disjunctive_pairs", 0)]],
    "turbo_table": [[(parameters, "table_clause_cells", 0)]],
    "turbo_regular": [[(parameters, "regular_arcs", 0), (parameters, "table_clause_cells", 0)]],
    "array_int_element": [
        [(parameters, "element_stepped_size", 0), (parameters, "element_long_run", 0)],
        [(parameters, "element_positions", 0)],
    ],
    "array_var_int_element": [[(parameters, "element_positions", 0)]],
}
FORMS = [
    pytest.param(name, limits, id=f"{name}-{number}")
    for name in PREDICATES
    for number, limits in enumerate([[], *AS_IF_LARGE.get(name, [])])
]


class GlobalModel(RandomModel):
    """Calls of one global. An operand is a new variable or, at times, a constant or an old one."""

    def __init__(self, seed, predicate, size, *, oddity, calls=1):
        self.random = rng = random.Random(f"{predicate} {seed}")
        self.ints, self.bools, self._oddity = {}, {}, oddity
        self.calls = [
            (predicate, getattr(Calls(rng, self._term, self._flag), predicate)(size))
            for _ in range(calls)
        ]
        self._oddity = 0
        self._term(0, 1), self._flag()
        self.domains = self.ints | self.bools
        self.outputs, self.goal, self.search = list(self.domains), "satisfy", self._search()

    def _term(self, low, high):
        rng, values = self.random, range(low, max(low, high) + 1)
        if rng.random() < self._oddity:
            return rng.choice([rng.choice(values), *list(self.ints)[-1:]])
        kept = [value for value in values if rng.random() < 0.85] or [low]
        self.ints[name := f"x{len(self.ints)}"] = kept
        return name

    def _flag(self):
        if self.random.random() < self._oddity:
            return self.random.choice([True, False, *list(self.bools)[-1:]])
        self.bools[name := f"b{len(self.bools)}"] = [0, 1]
        return name

    def optimising(self):
        """The text with a weighted sum of all variables to minimise, and some disequalities."""
        rng, names = self.random, list(self.domains)
        text = "var int: cost :: output_var;" + self.text.replace(" :: output_var", "")
        weights = [rng.randint(-4, 4) for _ in names]
        extra = [f"int_lin_eq({[*weights, -1]},[{','.join(names)},cost],0)"]
        for _ in range(len(names) // 2):
            extra.append(
                f"int_lin_ne([1,-1],[{','.join(rng.choices(names, k=2))}],{rng.choice([1, 2])})"
            )
        text = text.replace("solve ", "".join(f"constraint {each};" for each in extra) + "solve ")
        return text.replace("satisfy;", "minimize cost;")


@cache
def small_model(predicate, seed):
    for size in range(seed % 7, -1, -1):
        model = GlobalModel(seed, predicate, size, oddity=0.15 * (seed % 3))
        if prod(map(len, model.domains.values())) <= 6000:
            break
    rows = product(*model.domains.values())
    named = (dict(zip(model.domains, row, strict=True)) for row in rows)
    return model, sorted(tuple(each.values()) for each in named if holds(model.calls[0], each))


def assert_enumerates(predicate, seeds, *flags):
    for seed in seeds:
        model, expected = small_model(predicate, seed)
        run = solve_text(model.text, "-a", *flags)
        assert sorted(run.values(*model.outputs)) == expected, model.text
        assert run.status == (COMPLETE if expected else UNSATISFIABLE), model.text


@pytest.mark.parametrize(("predicate", "limits"), FORMS)
def test_the_cpu_finds_every_solution(monkeypatch, predicate, limits):
    for limit in limits:
        monkeypatch.setattr(*limit)
    assert_enumerates(predicate, range(SEEDS), *CPU)
    assert sum(bool(small_model(predicate, seed)[1]) for seed in range(SEEDS)) > SEEDS / 5


@pytest.mark.parametrize("predicate", PREDICATES)
def test_the_expansion_has_every_solution(predicate):
    assert_enumerates(predicate, range(SEEDS), *CPU, "--no-learning")


@card
@pytest.mark.parametrize("predicate", PREDICATES)
def test_the_gpu_finds_every_solution(predicate):
    few = [seed for seed in range(SEEDS) if 0 < len(small_model(predicate, seed)[1]) < 100]
    assert_enumerates(predicate, few[-SEEDS // 6 :], *GRID)


#: The items in a call, and the calls, that take the learners a few hundred conflicts.
SIZES = {
    "turbo_all_different": (7, 1),
    "turbo_alternative": (3, 3),
    "turbo_lex": (6, 2),
    "turbo_precede_chain": (9, 2),
    "turbo_span": (3, 2),
    "turbo_bin_packing": (11, 2),
    "turbo_circuit": (7, 1),
    "turbo_connected": (12, 1),
    "turbo_cumulative": (8, 1),
    "turbo_diffn": (6, 1),
    "turbo_disjunctive": (8, 1),
    "turbo_dreachable": (18, 1),
    "turbo_global_cardinality": (9, 1),
    "turbo_inverse": (7, 1),
    "turbo_mdd": (14, 3),
    "turbo_nvalue": (9, 1),
    "turbo_regular": (14, 2),
    "turbo_sort": (9, 1),
    "turbo_table": (6, 7),
    "turbo_table_reif": (6, 5),
    "array_int_element": (6, 8),
    "array_var_int_element": (4, 3),
}


@cache
def hard_model(predicate, seed):
    """One that has a solution: those without are mostly refuted at once."""
    size, calls = SIZES[predicate]
    for attempt in count():
        text = GlobalModel((seed, attempt), predicate, size, oddity=0.05, calls=calls).optimising()
        plain = solve_text(text, *CPU, "--no-learning", "--node-limit", "50000")
        if plain.solutions and plain.status == COMPLETE:
            return text, (plain.solutions, plain.status)


@pytest.mark.parametrize(("predicate", "limits"), FORMS)
@pytest.mark.slow
def test_learning_proves_the_optimum_of_the_expansion(monkeypatch, predicate, limits):
    for limit in [*limits, (parameters, "weight_plain", 0), (parameters, "task_conflicts", 5)]:
        monkeypatch.setattr(*limit)
    conflicts = 0
    for seed in range(max(SEEDS // 4, 5)):
        text, expected = hard_model(predicate, seed)
        for flags in ([], ["-f"]):
            run = solve_text(text, *CPU, *flags)
            assert (run.solutions, run.status) == expected, text
            conflicts += int(run.statistics.get("failures", 0))
    assert conflicts > 5 * SEEDS


def test_a_large_element_whose_result_is_its_index(monkeypatch):
    monkeypatch.setattr(parameters, "element_positions", 0)
    text = (
        "var 2..6: x :: output_var; constraint array_int_element(x,[1,4,3,6,5,3],x); solve satisfy;"
    )
    assert solve_text(text, "-a", *CPU).values("x") == [(3,), (5,)]


def test_a_clause_is_not_asserted_early_on_the_way_back_to_a_merged_level(monkeypatch):
    monkeypatch.setattr(parameters, "trail_events", 8)
    text = """
        var 0..6: v7; var 0..6: v10; var 0..6: v12; var 0..6: v0; var 0..6: v1;
        var 1..6: v11; var 0..6: v8; var 0..4: v15; var 1..4: v16; var 1..6: v4;
        var 0..6: v6; var 1..4: v14; var 1..3: v5; var 0..6: v9; var 0..6: v3;
        var 0..6: v2; var 1..5: v13; var -99999..99999: c :: output_var;
        constraint turbo_diffn(
        [v0,v1,v2,v3,v4,v5,v6],[v7,v8,v9,v10,v11,v12,v13],[1,2,3,2,1,3,4],[2,4,3,3,v14,v15,v16],1);
        constraint int_lin_ne([1,-1],[v14,v3],0);
        constraint int_lin_ne([1,-1],[v4,v0],1);
        constraint int_lin_eq([4,4,-4,-1,1,-2,-4,-1,-3,2,-3,-1,-1,-2,1,1,-4,-1],
        [v13,v4,v1,v15,v12,v5,v6,v0,v8,v9,v11,v7,v2,v14,v3,v16,v10,c],0);
        solve :: int_search([v13,v4,v1,v15,v12,v5,v6,v0,v8,v9,v11,v7,v2,v14,v3,v16,v10],
        input_order,indomain_split,complete) minimize c;
    """
    run = solve_text(text, *CPU)
    assert (run.values("c")[-1], run.status) == ((-128,), COMPLETE)
