"""A greedy search over many variables reaches its solution with hardly a failure."""

import random

import pytest

from tests.support.runs import UNSATISFIABLE, solve_text
from turbo_py.base.parameters import parameters


def names(prefix, count):
    return [f"{prefix}{i}" for i in range(count)]


def listed(items):
    return f"[{','.join(map(str, items))}]"


def run(domains, constraints, order, choice="input_order"):
    """The outcome, and its failures. `domains` has the bounds of each variable by name."""
    text = "".join(f"var {low}..{high}: {x};" for x, (low, high) in domains.items())
    text += "".join(f"constraint {each};" for each in constraints)
    text += f"solve :: int_search({listed(order)},{choice},indomain_min,complete) satisfy;"
    done = solve_text(text, "--engine", "cpu", "-s", "--node-limit", "2000")
    return done.status or len(done.solutions), int(done.statistics["failures"])


def rectangles(count):
    xs, ys, rng = names("x", count), names("y", count), random.Random(0)
    sizes = (listed(rng.randint(10, 50) for _ in xs) for _ in "wh")
    call = f"turbo_diffn({listed(xs)},{listed(ys)},{','.join(sizes)},1)"
    order = [each for corner in zip(xs, ys, strict=True) for each in corner]
    return dict.fromkeys(order, (0, 400)), [call], order


def test_rectangles_go_straight_to_their_first_place():
    assert run(*rectangles(60)) in [(1, 0), (1, 1)]


def test_without_the_reserve_the_sweep_runs_out_of_credit(monkeypatch):
    monkeypatch.setattr(parameters, "reserve_ticks", 0)
    assert run(*rectangles(60))[1] > 20


@pytest.mark.parametrize("limit", ["nvalue_literals", "counting_interval_size"])
def test_no_repeat_is_left_for_the_last_variables(monkeypatch, limit):
    monkeypatch.setattr(parameters, limit, 1)
    xs = names("x", 40)
    assert run(dict.fromkeys(xs, (1, 40)), [f"turbo_nvalue(20,{listed(xs)})"], xs) == (1, 0)


def test_crowded_variables_lack_values(monkeypatch):
    monkeypatch.setattr(parameters, "nvalue_literals", 0)
    xs = names("x", 30)
    domains = dict.fromkeys(xs, (1, 99)) | dict.fromkeys(xs[10:], (5, 14))
    assert run(domains, [f"turbo_nvalue(21,{listed(xs)})"], xs) == (UNSATISFIABLE, 1)


def test_no_value_is_left_between_disjoint_windows():
    domains = {"a": (0, 99), "b": (10, 20), "c": (15, 30), "d": (40, 50)}
    assert run(domains, ["turbo_nvalue(2,[a,b,c,d])"], ["a"]) == (1, 0)


def test_demands_claim_the_last_variables(monkeypatch):
    monkeypatch.setattr(parameters, "all_different_values", 0)
    xs, cover = names("x", 50), range(10, 210, 10)
    call = f"turbo_global_cardinality({listed(xs)},{listed(cover)},{[2] * 20})"
    assert run(dict.fromkeys(xs, (0, 999)), [call], xs) == (1, 0)


def test_full_values_are_kept_for_those_that_need_them(monkeypatch):
    monkeypatch.setattr(parameters, "all_different_values", 0)
    monkeypatch.setattr(parameters, "counting_interval_size", 1)
    xs = names("x", 20)
    domains = dict.fromkeys(xs, (1, 12)) | dict.fromkeys(xs[10:], (1, 5))
    counts = names("c", 12)
    call = f"turbo_global_cardinality({listed(xs)},{listed(range(1, 13))},{listed(counts)})"
    assert run(domains | dict.fromkeys(counts, (0, 2)), [call], xs) == (1, 0)


def test_sorted_places_are_kept_for_those_that_need_them():
    xs = names("x", 20)
    domains = dict.fromkeys(xs, (0, 99)) | dict.fromkeys(xs[10:], (0, 28))
    assert run(domains, [f"turbo_sort({listed(xs)},{listed(range(0, 60, 3))})"], xs) == (1, 0)


def test_a_bin_gets_no_item_that_leaves_a_gap():
    """With the first item in it, the first bin could only reach an odd load."""
    bins, weights = names("b", 13), [3, *[2] * 12]
    call = f"turbo_bin_packing([12,15],{listed(bins)},{weights},1,1)"
    assert run(dict.fromkeys(bins, (1, 2)), [call], bins) == (1, 0)


def test_large_items_need_a_bin_each():
    bins = names("b", 13)
    call = f"turbo_bin_packing({[100] * 12},{listed(bins)},{list(range(51, 64))},1,0)"
    assert run(dict.fromkeys(bins, (1, 12)), [call], bins) == (UNSATISFIABLE, 1)


def test_first_fail_sees_the_diagonals_of_queens():
    count = 100
    queens, ups, downs = (names(prefix, count) for prefix in "qud")
    constraints = [f"turbo_all_different({listed(each)},{{}})" for each in (queens, ups, downs)]
    for sign, shifted in ((1, ups), (-1, downs)):
        for i, (q, s) in enumerate(zip(queens, shifted, strict=True), 1):
            constraints.append(f"int_lin_eq([1,-1],[{s},{q}],{sign * i})")
    domains = dict.fromkeys(queens, (1, count)) | dict.fromkeys(ups + downs, (-count, 2 * count))
    solutions, failures = run(domains, constraints, queens, "first_fail")
    assert (solutions, failures < 50) == (1, True)
