"""What each technique of the CUDA engine achieves, in counts."""

from functools import cache

import pytest

from harness.traffic import read_traffic
from tests.support.device import card, settings, software
from tests.support.problems import CREEPING, golomb, job_shop, queens
from tests.support.runs import COMPLETE, UNSATISFIABLE, solve_text, thorough
from turbo_py.backends.cuda.grid import Grid
from turbo_py.base.parameters import parameters
from turbo_py.cli.doctor.models import chain, lopsided

CUDA = "--engine", "cuda", "-s"
PER_NODE = "trail", "ordering", "skipping", "entailment"


@pytest.fixture(autouse=True)
def even_schedule():
    with settings(seed=0, kernels="kernels-fast.so"):
        yield


@cache
def counts(*without):
    flags = "--blocks", "1", "--node-limit", "400", "--cuda-without", ",".join(without)
    figures = solve_text(job_shop(8, 6), *CUDA, *flags).statistics
    names = "nodes", "failures", "objective", "propagations", "barriers"
    return {name: int(figures[name]) for name in names}


@software
def test_a_third_of_the_baselines_runs_with_no_more_barriers():
    ours, baseline = counts(), counts(*PER_NODE)
    assert all(ours[name] == baseline[name] for name in ("nodes", "failures", "objective"))
    assert ours["propagations"] <= baseline["propagations"] / 3
    assert ours["barriers"] <= baseline["barriers"]


@software
@pytest.mark.parametrize("technique", PER_NODE)
def test_each_technique_saves_runs(technique):
    assert counts()["propagations"] < counts(technique)["propagations"]


@software
def test_the_kernel_counts_its_barriers_as_the_device_does(tmp_path):
    with settings(counts=tmp_path / "counts"):
        run = solve_text(golomb(5), *CUDA, "--blocks", "3", "-f")
    assert int(run.statistics["barriers"]) == read_traffic(tmp_path / "counts").barriers > 100


@card
def test_an_agenda_of_more_words_than_a_warp_has_lanes():
    """A decision at either end must cross the whole chain."""
    text = chain(count := 34_000)
    run = solve_text(text, *CUDA, "--blocks", "1")
    assert int(run.statistics["propagators"]) > 32 * 32 * 32
    assert (run.values("x0", f"x{count}"), run.status) == ([(2, 2)], COMPLETE)
    cpu = solve_text(text, "-s", "--engine", "cpu", "--no-learning")
    assert run.statistics["nodes"] == cpu.statistics["nodes"]


@card
def test_a_node_that_wakes_no_propagator_still_fails_on_the_objective():
    text = """var 0..1: x :: output_var; var 0..5: free :: output_var;
        solve :: int_search([x,free],input_order,indomain_max,complete) maximize x;"""
    cpu = solve_text(text, "-s", "--engine", "cpu", "--no-learning")
    assert solve_text(text, *CUDA, "--blocks", "1").statistics["nodes"] == cpu.statistics["nodes"]


@software
@pytest.mark.parametrize(("cards", "share"), [(1, 0.1), (2, 0.2)])
def test_few_blocks_are_idle_on_a_lopsided_tree(cards, share):
    flags = *CUDA, "--devices", str(cards), "--blocks", str(8 // cards)
    with settings(processors=8, devices=cards):
        balanced = solve_text(lopsided(8), *flags)
        fixed = solve_text(lopsided(8), *flags, "--cuda-without", "balancing")
    assert balanced.status == fixed.status == UNSATISFIABLE
    assert int(balanced.statistics["failures"]) <= int(fixed.statistics["failures"]) + 24
    assert float(balanced.statistics["idleShare"]) < share
    assert float(fixed.statistics["idleShare"]) > 0.7


@software
def test_blocks_that_start_late_add_no_slices_of_their_own(monkeypatch):
    class Enough(Exception):
        pass

    def first_slice(grid):
        finish(grid)
        raise Enough(grid.seconds)

    finish = Grid.finish_slice
    monkeypatch.setattr(Grid, "finish_slice", first_slice)
    with settings(processors=1), pytest.raises(Enough) as caught:
        solve_text(CREEPING, *CUDA, "--blocks", "64", "--block-warps", "8")
    assert (caught.value.args[0] > parameters.gpu_slice_seconds / 2).sum() == 1


@software
def test_a_cut_leaf_that_cannot_be_better_spoils_no_proof():
    text = f"""var bool: b :: output_var; var int: x; var 0..{2**40}: y;
        constraint int_lin_eq([1,{2**40}],[y,b],{2**40}); constraint int_times(y,y,x);
        solve :: bool_search([b],input_order,indomain_min,complete) maximize b;"""
    run = solve_text(text, *CUDA, "--blocks", "4")
    assert (run.values("b"), run.status, run.stderr) == ([(1,)], COMPLETE, "")
    assert "beyond" in solve_text(text.replace("maximize", "minimize"), *CUDA).stderr


@software
def test_nothing_waits_for_a_block_that_is_not_resident():
    with settings(processors=1):
        run = solve_text(golomb(6), *CUDA, "-f", "--blocks", "12", "--block-warps", "8")
    assert (run.values("m5"), run.status) == ([(17,)], COMPLETE)


@software
@thorough
def test_lns_blocks_find_better_solutions_than_the_tree_search():
    flags = *CUDA, "--blocks", "2", "--node-limit", "3000"
    plain, free = (solve_text(job_shop(8, 6), *flags, *more) for more in ([], ["-f"]))
    assert free.values("end") < plain.values("end")


@software
def test_two_cards_share_the_subproblems():
    with settings(devices=2):
        one, two = (
            solve_text(queens(8), *CUDA, "-a", "--devices", n, "--blocks", "2") for n in "12"
        )
    assert sorted(map(str, two.solutions)) == sorted(map(str, one.solutions))
    assert (len(two.solutions), two.status, two.statistics["blocks"]) == (92, COMPLETE, "4")
    assert int(two.statistics["nodes"]) < 1.6 * int(one.statistics["nodes"])


@software
def test_more_cards_than_there_are():
    run = solve_text(golomb(4), *CUDA, "--devices", "3")
    assert run.status == COMPLETE
    assert "only 1 can be used" in run.stderr


@software
def test_a_pass_over_all_chunks_gives_way_to_the_clock():
    """Each of its four stretches outlasts a slice, and the next slice goes on from there."""
    flags = *CUDA, "--blocks", "1", "--block-warps", "1", "--cuda-without", "skipping"
    whole = solve_text(chain(30_000), *flags, "--node-limit", "1")
    with settings(kilohertz=10):
        cut = solve_text(chain(30_000), *flags, "--node-limit", "1")
    assert int(cut.statistics["slices"]) >= int(cut.statistics["sweeps"]) >= 4
    assert cut.statistics["propagations"] == whole.statistics["propagations"]
