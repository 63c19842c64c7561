"""The work on a resource fits before the makespan."""

from random import Random

import pytest

from tests.support.runs import COMPLETE, RANDOM_MODELS, solve_text
from turbo_py.base.parameters import parameters
from turbo_py.preprocess import workloads

SEEDS = RANDOM_MODELS // 2


def shop(seed, tasks, machines, *, odd):
    """Tasks choose machines. An `odd` shop has lags, overlaps, and tasks that may end late."""
    random, horizon = Random(seed), 8 if odd else 20 * tasks
    text, rows, first = "var -20..900: span; var int: cost :: output_var;", [], -3 * odd
    for t in range(tasks):
        lengths = [random.randint(not odd, 4 if odd else 20) for _ in range(machines)]
        text += f"var {first}..{horizon}: s{t}; var 0..20: d{t}; var 1..{machines}: m{t};"
        text += f"var {first}..900: e{t};"
        rows += [f"array_int_element(m{t},{lengths},d{t})"]
        for k in range(machines):
            text += f"var bool: b{t}_{k}; var 0..1: u{t}_{k};"
            rows += [f"int_eq_reif(m{t},{k + 1},b{t}_{k})", f"bool2int(b{t}_{k},u{t}_{k})"]
        lag = random.randint(-2, 2) * odd
        later = f"s{t + 1}" if odd and t + 1 < tasks and random.random() < 0.3 else "span"
        rows += [f"int_lin_eq([1,1,-1],[s{t},d{t},e{t}],0)"]
        ways = [
            f"int_le(e{t},{later})",
            f"int_lin_le([1,1,-1],[s{t},d{t},{later}],{lag})",
            f"int_lin_le([1,-1],[s{t},{later}],{lag})",
            f"int_max(e{t},s{t},span)",
            f"int_lin_le([1,2,-1],[s{t},d{t},{later}],{lag})",
            f"int_le(s{t},e{t})",
        ]
        rows += [random.choice(ways) if odd else ways[0]]
    for k in range(machines):
        starts, lengths, present, usages = (
            f"[{','.join(name.format(t, k) for t in range(tasks))}]"
            for name in ("s{}", "d{}", "b{}_{}", "u{}_{}")
        )
        capacity = random.randint(1, 1 + odd)
        ways = [
            f"turbo_cumulative({starts},{lengths},{usages},{capacity})",
            f"turbo_disjunctive({starts},{lengths},{present},0)",
        ]
        rows += [random.choice(ways) if odd else ways[0]]
    rows += [f"int_lin_eq([{random.choice([1, 7])},{int(odd)},-1],[span,m0,cost],0)"]
    return text + "".join(f"constraint {each};" for each in rows) + "solve minimize cost;"


def test_no_optimum_changes(monkeypatch):
    limit, limited = workloads._limit, set()

    def counted(net, *given):
        limit(net, *given)
        limited.update([seed] * net.has_constraints)

    monkeypatch.setattr(workloads, "_limit", counted)
    for seed in range(SEEDS):
        text = shop(seed, 3 + seed % 3, 1 + seed % 2, odd=True)
        plain, run = (
            solve_text(text, "--engine", "cpu", "-f", *flags)
            for flags in (["--without", "workloads"], [])
        )
        assert (run.values("cost"), run.status) == (plain.values("cost"), plain.status), text
    assert len(limited) > SEEDS // 5


@pytest.mark.parametrize(("flags", "proved"), [([], True), (["--without", "workloads"], False)])
def test_unrelated_machines_are_proved_in_few_nodes(flags, proved):
    text = shop(1, 24, 3, odd=False)
    run = solve_text(text, "--engine", "cpu", "-f", "--node-limit", "40000", *flags)
    assert (run.status == COMPLETE) == proved


def test_many_fixed_tasks_bound_the_makespan_by_their_energy():
    random, tasks = Random(0), range(parameters.workload_many_tasks)
    durations, usages = ([random.randint(1, 99) for _ in tasks] for _ in range(2))
    text = "".join(f"var 0..99999: s{n};" for n in tasks) + "var 0..99999: cost :: output_var;"
    text += "".join(f"constraint int_lin_le([1,-1],[s{n},cost],{-durations[n]});" for n in tasks)
    starts = ",".join(f"s{n}" for n in tasks)
    text += (
        f"constraint turbo_cumulative([{starts}],{durations},{usages},100); solve minimize cost;"
    )
    run = solve_text(text, "--engine", "cpu", "-f", "-s", "--node-limit", "1", "--without", "jump")
    energy = sum(map(int.__mul__, durations, usages))
    assert int(run.statistics["objectiveBound"]) == -(-energy // 100)


def alternatives(seed):
    """Some tasks are optional, and some of their parts are on no machine."""
    random, machines = Random(seed), [[], [], []]
    text, rows = "var 0..30: cost :: output_var;", []
    for t in range(4):
        lengths, places = [random.randint(1, 6) for _ in "ab"], random.sample(range(3), 2)
        text += f"var 0..30: s{t}; var 0..6: d{t}; var bool: o{t};"
        for k, (length, place) in enumerate(zip(lengths, places, strict=True)):
            text += f"var 0..30: s{t}_{k}; var bool: b{t}_{k};"
            machines[place].append((f"s{t}_{k}", str(length), f"b{t}_{k}"))
        parts = f"[s{t}_0,s{t}_1],{lengths},[b{t}_0,b{t}_1]"
        rows += [
            f"turbo_alternative(s{t},d{t},o{t},{parts})",
            f"int_lin_le([1,1,-1],[s{t},d{t},cost],0)",
        ]
        rows += [f"bool_clause([o{t},o{random.randint(0, t)}],[])"]
    for tasks in filter(None, machines[: 2 + seed % 2]):
        columns = (f"[{','.join(each)}]" for each in zip(*tasks, strict=True))
        rows.append(f"turbo_disjunctive({','.join(columns)},0)")
    return text + "".join(f"constraint {each};" for each in rows) + "solve minimize cost;"


def test_no_optimum_of_alternatives_changes():
    for text in map(alternatives, range(SEEDS)):
        plain, run = (solve_text(text, "--engine", "cpu", flag) for flag in ("--no-learning", "-f"))
        assert (run.values("cost"), run.status) == (plain.values("cost"), COMPLETE), text


def first_bound(text):
    flags = "--engine", "cpu", "-f", "-s", "--node-limit", "1", "--without", "jump"
    return int(solve_text(f"{text} solve minimize cost;", *flags).statistics["objectiveBound"])


def test_alternatives_share_their_machines():
    tasks, text = range(20), "var 0..999: cost :: output_var;"
    for t in tasks:
        text += f"var 0..999: s{t}; var 0..9: d{t}; var 0..999: x{t}; var 0..999: y{t};"
        text += f"var bool: a{t}; var bool: b{t};"
    for t in tasks:
        text += f"constraint turbo_alternative(s{t},d{t},true,[x{t},y{t}],[5,7],[a{t},b{t}]);"
        text += f"constraint int_lin_le([1,1,-1],[s{t},d{t},cost],0);"
    for start, length, present in (("x", 5, "a"), ("y", 7, "b")):
        starts, flags = (",".join(f"{name}{t}" for t in tasks) for name in (start, present))
        text += f"constraint turbo_disjunctive([{starts}],{[length] * 20},[{flags}],0);"
    assert first_bound(text) == 20 * 5 // 2


def test_rectangles_need_their_area():
    count = parameters.workload_many_tasks
    xs, ys = (",".join(f"{axis}{n}" for n in range(count)) for axis in "xy")
    text = "".join(f"var 0..8: x{n}; var 0..999: y{n};" for n in range(count))
    text += "var 0..999: cost :: output_var;"
    text += "".join(f"constraint int_lin_le([1,-1],[y{n},cost],-3);" for n in range(count))
    text += f"constraint turbo_diffn([{xs}],[{ys}],{[2] * count},{[3] * count},1);"
    assert first_bound(text) == count * 2 * 3 // 10


@pytest.mark.parametrize(("stacked", "proved"), [(parameters.diffn_stacked, True), (0, False)])
def test_rectangles_that_cross_one_line_need_their_heights(monkeypatch, stacked, proved):
    monkeypatch.setattr(parameters, "audit", False)
    monkeypatch.setattr(parameters, "diffn_stacked", stacked)
    random, count = Random(0), 16
    heights, xs = ([random.randint(1, 9) for _ in range(count)] for _ in "hx")
    ys = ",".join(f"y{n}" for n in range(count))
    text = "".join(f"var 0..999: y{n};" for n in range(count)) + "var 0..999: cost :: output_var;"
    text += "".join(
        f"constraint int_lin_le([1,-1],[y{n},cost],{-heights[n]});" for n in range(count)
    )
    text += f"constraint turbo_diffn({xs},[{ys}],{[10] * count},{heights},1); solve minimize cost;"
    run = solve_text(text, "--engine", "cpu", "-f", "--node-limit", "20000")
    assert (run.values("cost"), run.status == COMPLETE) == ([(sum(heights),)], proved)
