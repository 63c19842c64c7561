"""The one table of tunables: each has its reason, its default and its range.

No answer depends on them, only how soon it comes. Limits that keep arithmetic exact, and limits on
the input, stay beside the code that they protect.

The values belong to the process. Tests set them, and so does `--set NAME=VALUE` for a campaign.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value", bool, int, float)

_RANGES: dict[str, tuple[float, float]] = {}


class _Tunable(Generic[Value]):
    """It leaves only its default in the class, so that reading a parameter costs no call."""

    def __init__(self, default: Value, least: float, most: float) -> None:
        self._default: Value = default
        self._range = least, most

    def __set_name__(self, owner: type, name: str) -> None:
        _RANGES[name] = self._range
        setattr(owner, name, self._default)


def tunable(default: Value, *, least: float, most: float = inf) -> Value:
    return cast(Value, _Tunable(default, least, most))


class Parameters:
    def __setattr__(self, name: str, value: Any) -> None:
        """Raises ValueError for an unknown name, or a value outside the range."""
        if name not in _RANGES:
            raise ValueError(f"there is no parameter '{name}'")
        (least, most), kind = _RANGES[name], type(getattr(Parameters, name))
        if not (least <= value <= most and value == kind(value)):
            raise ValueError(f"{name} takes {kind.__name__} values within {least}..{most}")
        super().__setattr__(name, kind(value))

    @contextmanager
    def changed(self, **values: float) -> Iterator[None]:
        before = {name: getattr(self, name) for name in values.keys() & _RANGES}
        try:
            for name, value in values.items():
                setattr(self, name, value)
            yield
        finally:
            for name, value in before.items():
                setattr(self, name, value)

    # Checking.

    #: Holds every explanation, clause and cut to a solution and to a second propagation. It is
    #: slow.
    audit = tunable(False, least=False, most=True)
    #: How far the audit looks for that solution.
    audit_nodes = tunable(20_000, least=0)

    # Tasks and turns.

    #: The conflicts of a short task. Restarts and neighbourhoods are multiples of it.
    task_conflicts = tunable(100, least=1)
    #: A dive's levels are merged once its trail has about so many events. That bounds its memory.
    trail_events = tunable(1_000_000, least=1, most=2**30)
    #: What a depth-first search may spend, from its first failure on, on propagators that have no
    #: credit. It is a second or two, and carries a greedy dive over hundreds of variables.
    reserve_ticks = tunable(50_000_000, least=0, most=2**30)
    #: What a task costs in Python.
    task_ticks = tunable(3000, least=1)
    #: A turn of the depth-first search or of a script. A shorter one is mostly Python's time.
    turn_ticks = tunable(200_000, least=1)
    #: How long a worker searches before Python hears of its solutions and can stop it.
    cpu_slice_milliseconds = tunable(20, least=1, most=1000)
    #: Slices grow to this share of the worker's age, since each end waits for the GIL,
    cpu_slice_share = tunable(0.01, least=0.0)
    #: but to no more than so many times that.
    cpu_slice_growth = tunable(5, least=1)
    #: How long threads beyond the cores wait for a first solution, before they start.
    late_start_seconds = tunable(0.5, least=0.0)
    #: The most values that a back end collects before it hands them over.
    solution_buffer_values = tunable(1_000_000, least=0)
    #: About how many values one batch of solutions may hold or have checked.
    batch_values = tunable(1_000_000, least=1)
    #: The most solutions in a batch. More would only delay the first.
    batch_solutions = tunable(4096, least=1)
    #: The largest model whose arguments the checker keeps from one check to the next.
    checker_kept_values = tunable(2_000_000, least=0)

    # The bandit.

    #: Success is remembered for about this share of the ticks so far,
    bandit_memory_share = tunable(0.3, least=0.0, most=1.0)
    #: and at least for so many ticks.
    bandit_least_memory = tunable(2_000_000, least=1)
    #: The weight that is shared out by success, beside the subsolvers' own.
    bandit_bonus = tunable(6.0, least=0.0)
    #: Half of the bonus is shared out when the rates of success add up to this.
    bandit_half_bonus_rate = tunable(5.0, least=0.1)
    #: A gain counts as at most so many usual ones, lest one lucky step decide.
    bandit_max_reward = tunable(3.0, least=0.0)

    # Weights: shares of a thread's ticks while nothing finds solutions. With 0, a subsolver is left
    # out.

    #: Branching by activity. It makes most proofs.
    weight_active = tunable(0.25, least=0.0)
    #: The same towards the incumbent, which both improves and proves.
    weight_guided = tunable(0.5, least=0.0)
    #: The model's order, with restarts.
    weight_model = tunable(0.25, least=0.0)
    #: A leaf of the tree that several threads share.
    weight_split = tunable(1.0, least=0.0)
    #: Branching by weighted degree, mainly for a first solution.
    weight_weighted = tunable(0.3, least=0.0)
    #: The model's order without learning, for models whose clauses are poor.
    weight_plain = tunable(0.2, least=0.0)
    #: Probing at the root.
    weight_probing = tunable(0.1, least=0.0)
    #: Asking for nearly the dual bound.
    weight_bounding = tunable(0.1, least=0.0)
    #: The local search. It is high, since it falls once there is a solution.
    weight_jump = tunable(0.6, least=0.0)
    #: Each way to select variables. The bandit finds the good ones.
    weight_lns = tunable(0.05, least=0.0)
    #: Each neighbourhood of routes.
    weight_routes = tunable(0.3, least=0.0)
    #: Each neighbourhood of schedules.
    weight_schedules = tunable(0.12, least=0.0)
    #: Each neighbourhood of the model's own, in a free search.
    weight_reconstruct = tunable(0.2, least=0.0)
    #: The same under the model's search, whose weight is 1: the modeller has asked for it.
    weight_followed_reconstruct = tunable(10.0, least=0.0)
    #: Branch and cut. Its boost has a wide range.
    weight_lp = tunable(1.0, least=0.0)
    #: The LP, beside the model's search.
    weight_bounding_lp = tunable(0.3, least=0.0)
    #: Core-guided search.
    weight_cores = tunable(0.3, least=0.0)
    #: The search with symmetries broken.
    weight_symmetry = tunable(0.3, least=0.0)
    #: The solutions that HiGHS proposes, with continuous variables.
    weight_highs = tunable(3.0, least=0.0)

    # When a subsolver with a worker of its own starts.

    #: The usual delay, in ticks. Easy models end before it,
    least_delay = tunable(800_000, least=0)
    #: and it grows with the cost of setting up a worker.
    delay_per_constraint = tunable(100, least=0)
    #: In place of the least, where the search is known to be short.
    eager_delay = tunable(30_000, least=0)
    #: Larger models get no script: each has its own copy of the propagators.
    script_max_constraints = tunable(1_000_000, least=0)

    # The model's search.

    #: For each try at the model's hints.
    warm_start_conflicts = tunable(1000, least=0)
    #: A fixed search is judged after so many solutions,
    slow_streak = tunable(50, least=1)
    #: or after so many if the user sees each.
    slow_shown_streak = tunable(1000, least=1)
    #: It converges slowly if the gap that is left would take so many more such streaks.
    slow_streaks_left = tunable(20, least=0)
    #: Objective probing ends after so many conflicts without a solution, and those of the run so
    #: far.
    slow_probing_conflicts = tunable(1000, least=0)
    #: The most nodes in which a free search may prove the optimum for it,
    shortcut_nodes = tunable(300_000, least=0)
    #: and fewer than this divided by the network's size.
    shortcut_ticks = tunable(30_000_000, least=0)
    #: With fewer, the shortcut is not worth starting.
    shortcut_least_nodes = tunable(3000, least=1)
    #: The nodes in which the model's order may then reach that optimum by itself.
    shortcut_own_nodes = tunable(1000, least=1)
    #: Where the model does not say, a wider domain is halved, and not stepped through.
    max_stepped_width = tunable(1000, least=1)

    # Restart searches.

    #: Few proofs end while the clauses have more glue than this, on average.
    glue_hopeless = tunable(18.0, least=1.0)
    #: The average is over about so many clauses.
    glue_window = tunable(2000, least=10)
    #: The most that low glue multiplies the restart searches' weights by.
    glue_max_boost = tunable(4.0, least=1.0)
    #: They get all of it once the incumbent has stood for this share of their ticks.
    glue_stagnation = tunable(0.5, least=0.0, most=1.0)
    #: What is left of the weighted search's weight once there is a solution.
    weighted_solved_boost = tunable(0.2, least=0.0)

    # The shared tree.

    #: The conflicts of one run within a leaf.
    split_conflicts = tunable(400, least=1)
    #: They grow to this share of its conflicts so far, and to at most four times as many.
    split_share = tunable(0.05, least=0.0)

    # The plain search.

    #: Larger models get none in a free search: it has its own encodings.
    plain_max_constraints = tunable(300_000, least=0)
    #: A factor on its weight without an objective, where fewer subsolvers compete.
    plain_satisfying_weight = tunable(3.0, least=0.0)
    #: What is left of its weight while clauses are good, with an objective,
    plain_optimising_boost = tunable(0.1, least=0.0)
    #: and without one.
    plain_satisfying_boost = tunable(0.4, least=0.0)
    #: The end of its tree is near if it takes about a minute,
    plain_near_ticks = tunable(1e9, least=0.0)
    #: and far if it takes days.
    plain_far_ticks = tunable(1e13, least=0.0)
    #: The most by which its weight grows on the other threads, while the end is near.
    plain_helping_boost = tunable(30.0, least=0.0)

    # Large-neighbourhood search.

    #: The share of the variables that is set free at first. It adapts within a few turns.
    lns_first_free_share = tunable(0.15, least=0.0, most=1.0)
    #: It stays above this,
    lns_least_free_share = tunable(0.002, least=1e-9, most=0.5)
    #: and below this.
    lns_most_free_share = tunable(0.95, least=0.5, most=1.0)
    #: A series of neighbourhoods lasts for this share of its subsolver's ticks so far,
    lns_series_share = tunable(0.25, least=0.0)
    #: and at most for so many, after which Python's part is under 1%.
    lns_series_ticks = tunable(3_000_000, least=0)
    #: The share of neighbourhoods in which the current solution's values are preferred.
    lns_guided_share = tunable(0.8, least=0.0, most=1.0)
    #: After so many without a change of value, a drift may accept a loss.
    lns_stuck_tasks = tunable(50, least=1)
    #: How far, in constraints, a decision variable's territory reaches.
    lns_max_reach = tunable(12, least=1)
    #: Drifting between routes pays only in long runs, so it waits for the ticks of a few seconds.
    routes_drift_delay = tunable(60_000_000, least=0)
    #: The most stops in a string that leaves its tour.
    routes_max_string = tunable(8, least=1)
    #: The share of the neighbourhoods that free whole routes instead.
    routes_whole_share = tunable(0.15, least=0.0, most=1.0)
    #: For a neighbourhood of a schedule. Its first dive is its best chance.
    schedules_conflicts = tunable(60, least=1)
    #: Of the neighbourhoods without a window, the share that free one machine after another.
    schedules_machine_share = tunable(0.25, least=0.0, most=1.0)
    #: However small the share, at least so many tasks are freed, since fewer can seldom gain;
    schedules_fewest_tasks = tunable(3, least=1)
    #: and that least number is drawn up to this.
    schedules_few_tasks = tunable(15, least=1)

    # The local search.

    #: A factor on the usual delay: it starts early while there is no solution,
    walker_delay = tunable(0.5, least=0.0)
    #: and later if there is one.
    walker_solved_delay = tunable(2.0, least=0.0)
    #: Its share halves after so many ticks without a first solution,
    walker_first_patience = tunable(10_000_000, least=1)
    #: or after so many without a better one,
    walker_patience = tunable(2_500_000, least=1)
    #: plus so many for each that it had spent at its last.
    walker_growing_patience = tunable(2.0, least=0.0)
    #: Factors on its share while the incumbent is its own: at first,
    walker_ahead_boost = tunable(10.0, least=0.0)
    #: and at the least.
    walker_least_ahead_boost = tunable(1.0, least=0.0)
    #: The same while it is another subsolver's: at first,
    walker_behind_boost = tunable(0.6, least=0.0)
    #: and at the least.
    walker_least_boost = tunable(0.05, least=0.0)
    #: With so many stops, tasks or rectangles, it takes the first turn,
    walker_leading_items = tunable(100, least=0)
    #: if those are at least this share of the variables.
    walker_leading_share = tunable(0.05, least=0.0, most=1.0)
    #: It then goes on for this share of the usual delay, since the others' first turns are long.
    walker_head_start = tunable(0.2, least=0.0)
    #: It walks so many times as long as a confirmation took, before it asks for the next.
    walker_confirmation_gap = tunable(20, least=0)
    #: The most rounds in which symmetries are applied to a solution, until it breaks none.
    restoring_rounds = tunable(1000, least=0)
    #: What it costs to set up each node and edge.
    walker_setup_ticks = tunable(3, least=0)
    #: Between two strides, the temperature and the odds of the moves are set.
    walker_stride_ticks = tunable(25_000, least=1)
    #: On the CPU, they grow to this share of the ticks so far, which leaves a run a hundred or so,
    walker_stride_share = tunable(0.004, least=0.0)
    #: but not beyond this.
    walker_max_stride_ticks = tunable(800_000, least=1)
    #: Python hears of a walker after a leg of strides, which is this share of its ticks so far,
    walker_leg_share = tunable(0.04, least=0.0)
    #: but no more than this.
    walker_max_leg_ticks = tunable(1_000_000, least=1)
    #: The length of the first run. A short one gives a good solution soon,
    walker_first_run_ticks = tunable(400_000, least=1)
    #: and each is so much longer than the last, since the time limit is not known.
    walker_run_growth = tunable(1.5, least=1.0)
    #: What is left of a move's record after each stride.
    walker_move_memory = tunable(0.9, least=0.0, most=1.0)
    #: A move's share of the ticks is its rate of travel to this power,
    walker_move_greed = tunable(0.5, least=0.1)
    #: plus this.
    walker_least_move_share = tunable(0.01, least=0.001)
    #: The most pairs of variables that Kempe chains follow.
    walker_max_conflicts = tunable(2_000_000, least=0)
    #: In the breakout method, a constraint's weight rises after so many failed moves.
    breakout_period = tunable(6, least=1)
    #: The share of the uphill moves that a run accepts at first,
    annealing_first_share = tunable(0.05, least=1e-6, most=0.4)
    #: and the factor by which that has fallen at its end.
    annealing_cooling = tunable(0.01, least=1e-9, most=1.0)
    #: What is left of the histogram of uphill moves after each stride.
    annealing_memory = tunable(0.8, least=0.0, most=1.0)
    #: What a violation of 1 counts at first, in bits.
    annealing_first_rigour = tunable(12.0, least=0.25)
    #: That price changes by this power of the ratio of the violations to those that are tolerated.
    annealing_price_gain = tunable(0.03, least=0.0)
    #: The violations that are tolerated at first, for each free variable,
    annealing_violations = tunable(0.1, least=0.0)
    #: and in all at the end.
    annealing_last_violations = tunable(0.5, least=0.01)
    #: A violated constraint's weight rises a little after so many failed moves.
    annealing_weight_period = tunable(200, least=1)
    #: Reading a tour takes time for each pair of stops, so it has at most so many stops,
    route_max_stops = tunable(10_000, least=0)
    #: and so many entries in its different rows of costs and transits.
    route_max_entries = tunable(30_000_000, least=0)
    #: The nearest stops, to which most moves on a tour lead.
    route_neighbours = tunable(40, least=1)
    #: A variable with fewer values may pick a task's mode. One with more may be a time.
    task_max_modes = tunable(64, least=2)
    #: The most clauses that are read as pairs of tasks.
    task_max_pairs = tunable(200_000, least=0)
    #: The most entries of the matrix of set-up times.
    task_max_setups = tunable(16_000_000, least=0)
    #: The most steps that ranking a schedule's milestones may take: tasks times milestones squared.
    milestone_steps = tunable(300_000_000, least=0)
    #: A milestone's weight is a quarter if its slack is so many times the usual work for one.
    milestone_look_ahead = tunable(1.0, least=0.01)
    #: The most distances that the automata keep. Others are expanded.
    automaton_distances = tunable(4_000_000, least=0)
    #: The most inputs and variables that are worth evaluating.
    invariants_max_size = tunable(8_000_000, least=0)

    # Core-guided search.

    #: A factor on the usual delay, since it seldom helps.
    cores_delay = tunable(2.0, least=0.0)
    #: How many sums of cores it may define.
    cores_variables = tunable(10_000, least=1)
    #: A stratum has the terms whose weight is at least this share of the last one's least.
    cores_stratum_ratio = tunable(0.5, least=0.0, most=1.0)
    #: Each term is dropped on trial from a core up to this size,
    cores_max_minimised = tunable(20, least=0)
    #: with so many conflicts.
    cores_trial_conflicts = tunable(30, least=1)
    #: A new term alone is asked to be low with at least so many.
    cores_least_conflicts = tunable(10, least=1)
    #: The most for one question.
    cores_max_conflicts = tunable(1000, least=1)
    #: The runs of one refutation double in length, up to so many conflicts.
    cores_longest_run = tunable(800, least=1)
    #: It has its usual weight for about so long, whatever it achieves.
    cores_trial_ticks = tunable(500_000, least=1)
    #: Its boost is at least this,
    cores_least_boost = tunable(0.25, least=0.0)
    #: and at most this.
    cores_max_boost = tunable(25.0, least=0.0)
    #: About the factor on its boost while its bound is the best.
    cores_leading_boost = tunable(30.0, least=0.0)

    # Symmetry.

    #: Larger models are not searched for symmetries, which takes Python's time.
    symmetry_max_constraints = tunable(100_000, least=0)
    #: A factor on the usual delay. Short runs have shown no gain.
    symmetry_delay = tunable(6.0, least=0.0)
    #: The boost for moving each atom once. A symmetry adds at most 1.
    symmetry_boost = tunable(2.5, least=0.0)
    #: With less, the worker is not worth its memory.
    symmetry_least_boost = tunable(0.2, least=0.0)
    #: With more, it would starve the neighbourhoods.
    symmetry_max_boost = tunable(5.0, least=0.0)
    #: All that the search for automorphisms may take.
    automorphism_ticks = tunable(8_000_000, least=0)
    #: The most nodes for which images are sought,
    automorphism_max_depth = tunable(64, least=1)
    #: and the most images that are tried for one.
    automorphism_max_tries = tunable(4, least=1)
    #: Variables with more values than this, between them, are not categorical.
    symmetry_max_values = tunable(64, least=0)
    #: Globals are drawn as their expansions while the squares of their sizes add up to at most
    #: this.
    symmetry_max_expansion = tunable(200_000, least=0)
    #: A variable that is not categorical has at most so many atoms, spread over its values.
    symmetry_max_thresholds = tunable(16, least=1)
    #: The clauses for a symmetry compare at most so many atoms. Later ones seldom prune.
    symmetry_max_compared = tunable(400, least=1)

    # Branch and cut.

    #: A factor on the usual delay without an objective, where the LP helps less often.
    lp_satisfying_delay = tunable(4.0, least=0.0)
    #: So many more ticks under the model's search, most of which end sooner.
    lp_fixed_search_delay = tunable(2_000_000, least=0)
    #: The nodes of the first tree. Each later one has twice as many,
    lp_first_nodes = tunable(500, least=1)
    #: up to this.
    lp_max_nodes = tunable(20_000, least=1)
    #: The program is simplified once the root has fixed this share of its columns.
    lp_fixed_share = tunable(0.15, least=0.0, most=1.0)
    #: Other workers get inequalities only from an LP that closes this share of the gap.
    lp_shared_quality = tunable(0.5, least=0.0, most=1.0)
    #: Its boost is at least this,
    lp_least_boost = tunable(0.03, least=0.0)
    #: and up to this much more while most of its tree's conflicts come from the relaxation,
    lp_pruning_boost = tunable(0.8, least=0.0)
    #: or this much more if it closes the whole gap.
    lp_max_boost = tunable(16.0, least=0.0)
    #: That halves after so many ticks without success; after up to fifty times as many for a good
    #: LP.
    lp_patience = tunable(4_000_000, least=1)
    #: Its boost until the root is solved,
    lp_first_boost = tunable(4.0, least=0.0)
    #: which halves after so many ticks.
    lp_first_patience = tunable(1_000_000, least=1)
    #: The least until it has tried cuts, which may make much of a root that closes nothing.
    lp_uncut_boost = tunable(0.5, least=0.0)
    #: That halves after so many ticks.
    lp_uncut_patience = tunable(20_000_000, least=1)
    #: Up to so much is added to it for a root that closes some of the gap.
    lp_uncut_promise = tunable(18.0, least=0.0)
    #: Each shared term slows all workers. There may be as many as constraints, and so many more.
    lp_shared_terms = tunable(3000, least=0)
    #: Bounds are terms too, so many for each view. Restart searches also get the later ones.
    lp_shared_rises = tunable(2, least=0)
    #: How often a node is solved again with more rows.
    tree_passes = tunable(1, least=0)
    #: The most conflicts with which the worker completes an integral point.
    tree_max_patience = tunable(1000, least=1)
    #: A dive ends after so many.
    tree_diving_conflicts = tunable(5, least=0)
    #: What a conflict weighs in the running average of who caused them.
    tree_recency = tunable(0.02, least=0.0, most=1.0)
    #: While the constraints' own cuts are not violated, up to so many nodes go without them.
    tree_max_stride = tunable(32, least=1)
    #: Of one neighbourhood.
    rins_nodes = tunable(200, least=1)
    #: Its ticks, as a share of the LP's other work.
    rins_share = tunable(0.5, least=0.0)
    #: So many failures in a row halve that.
    rins_patience = tunable(8, least=1)
    #: The factor by which the number of free columns adapts.
    rins_step = tunable(1.3, least=1.0)
    #: At first, so many more are free than those on which LP and incumbent differ.
    rins_few_columns = tunable(5, least=1)
    #: So few lazy rows are all there from the start, and so many may always join at once.
    lp_few_rows = tunable(400, least=1)
    #: A row leaves after so many rounds with slack.
    lp_max_idle_rounds = tunable(3, least=1)
    #: One call of the simplex, after which a time limit or another subsolver has its turn.
    lp_call_ticks = tunable(2_000_000, least=1)
    #: The most terms of all rows. A larger LP is too slow to help.
    lp_max_terms = tunable(1_500_000, least=0)
    #: The most columns that one kind of constraint may ask for at once.
    lp_max_new_columns = tunable(150_000, least=0)
    #: Each removes defined columns that do not depend on one another.
    lp_substitution_rounds = tunable(6, least=0)
    #: A column gives way to a long definition if it stands in at most so many other rows.
    lp_substitution_uses = tunable(2, least=0)
    #: With more pairs of literals that exclude each other, merging them is left to clique cuts.
    lp_merged_pairs = tunable(30_000, least=0)
    #: The most pairs of a term and a product that are looked at, to multiply rows.
    lp_product_pairs = tunable(200_000, least=0)

    # Cuts.

    #: The most rounds at a time.
    cut_rounds = tunable(30, least=1)
    #: They end once so many have not gained
    cut_stalled_rounds = tunable(2, least=1)
    #: this much more than they cost.
    cut_margin = tunable(1.1, least=1.0)
    #: A tree may be cheaper than more cuts. So after so many rounds
    cut_rounds_before_branching = tunable(4, least=1)
    #: it gets this share of their ticks.
    cut_pause = tunable(0.6, least=0.0)
    #: Once the rounds have ended, the search gets so many times their ticks before the next ones.
    cut_respite = tunable(3, least=0)
    #: Closing a share g of the gap is taken to shrink the tree by a factor of exp(this * g).
    cut_tree_exponent = tunable(10, least=0)
    #: How often the root is solved again with more rows before it is cut.
    cut_passes = tunable(100, least=0)
    #: A longer cut seldom prunes for other workers.
    cut_max_shared_terms = tunable(30, least=0)
    #: For finding implications, in one round.
    cut_probing_ticks = tunable(500_000, least=1)
    #: No more are sought once so many are known.
    cut_max_implications = tunable(1_000_000, least=0)
    #: The room for one round's implications.
    cut_probing_rows = tunable(400_000, least=1)
    #: The rows of the tableau that one round tries.
    cut_tableau_rows = tunable(40, least=0)
    #: More would slow each node by more than they gain.
    cuts_per_round = tunable(40, least=1)
    #: While there are so many implied-bound cuts, which are cheap and sparse, no rows are rounded.
    cut_many_implied = tunable(30, least=0)
    #: A cut is left out if the cosine of its angle with a better one is above this.
    cut_max_parallelism = tunable(0.9, least=0.0, most=1.0)
    #: The cuts of one round have at most as many terms as the rows, and so many more.
    cut_few_terms = tunable(2000, least=0)
    #: Clique cuts are sought among so many literals,
    clique_cut_literals = tunable(1000, least=1)
    #: and start from so many.
    clique_cut_starts = tunable(100, least=1)
    #: So many chains of rows are added up and rounded,
    rounding_chains = tunable(50, least=0)
    #: each of so many rows,
    rounding_chain_length = tunable(4, least=1)
    #: and each with so many divisors.
    rounding_divisors = tunable(4, least=1)
    #: The most terms that one round adds up for that.
    rounding_terms = tunable(150_000, least=0)
    #: The most implied-bound cuts of one round,
    implied_bound_cuts = tunable(300, least=0)
    #: their terms,
    implied_bound_terms = tunable(10_000, least=0)
    #: and the implications that are added up for them.
    implied_bound_work = tunable(500_000, least=0)
    #: The most lifted cuts of one round,
    lifted_cuts = tunable(100, least=0)
    #: and the terms that are looked at for them.
    lifted_work = tunable(300_000, least=0)
    #: The most rows
    zero_half_rows = tunable(1000, least=0)
    #: and columns that one round eliminates,
    zero_half_columns = tunable(1000, least=0)
    #: and the most zero-half cuts that it makes.
    zero_half_cuts = tunable(100, least=0)
    #: For b = (x = y): the most values of one pair that are compared,
    equality_cut_values = tunable(32, least=0)
    #: and of all pairs.
    equality_cut_all_values = tunable(100_000, least=0)
    #: The most variables among which triangles of such equalities are sought,
    equality_cut_corners = tunable(500, least=0)
    #: and the most triangles that one round looks at.
    equality_cut_triangles = tunable(200_000, least=0)
    #: The most cuts of each of the two kinds in one round.
    equality_cuts = tunable(200, least=0)
    #: The most subtour cuts in one round.
    subtour_cuts = tunable(30, least=0)
    #: The windows of energy rows start, and end, at so many different times.
    energy_times = tunable(6, least=1)

    # Preprocessing.

    #: Stops a network that yields only a few merges a round, which would take quadratic time.
    preprocessing_rounds = tunable(50, least=1)
    #: A shorter sum is not replaced by its total: the encodings name shared pairs.
    named_sum_least_terms = tunable(3, least=2)
    #: So many terms may be compared for each that there is,
    named_sum_looks_per_term = tunable(4, least=0)
    #: and so many more.
    named_sum_few_looks = tunable(100_000, least=0)
    #: Of definitions that are removed. Each takes a pass over the network, and a step to restore.
    unread_layers = tunable(16, least=0)
    #: The longest row that is read as a precedence, or as an objective with a makespan.
    workload_max_terms = tunable(5, least=2)
    #: With so many tasks, edge finding seldom has the credit to add up even a fixed workload.
    workload_many_tasks = tunable(100, least=1)
    #: Paths are followed for so many steps, over all precedences.
    workload_steps = tunable(5_000_000, least=0)
    #: The most values of a variable that are tried, to find functions of it,
    tabulation_values = tunable(2048, least=0)
    #: the ticks for variables that have none, beside a few for each constraint,
    tabulation_ticks = tunable(60_000, least=0)
    #: and the entries of all tables.
    tabulation_entries = tunable(200_000, least=0)
    #: A sum of so many terms is a step of a function. The terms of longer ones are the results.
    tabulation_short_sum = tunable(3, least=1)
    #: The longest table that becomes an element, with a literal for each value.
    tabulation_element_values = tunable(32, least=0)
    #: A longer one gets its convex hull, if its graph has at most so many corners.
    tabulation_corners = tunable(16, least=0)
    #: So many pairs of columns are looked at for dominance,
    dominance_pairs = tunable(300_000, least=0)
    #: and so many of their terms compared.
    dominance_terms = tunable(300_000, least=0)
    #: Sets of neighbours are bit masks, whose size grows with the square of this.
    clique_max_nodes = tunable(10_000, least=0)
    #: So many of the largest cliques are sought,
    clique_largest = tunable(8, least=0)
    #: with so many intersections of such sets.
    clique_search_steps = tunable(30_000, least=0)

    # Encodings.

    #: There may be this many more partial sums than variables. More cost more than they save.
    few_partial_sums = tunable(1000, least=0)
    #: A long sum has partial sums of so many terms,
    partial_sum_terms = tunable(4, least=2)
    #: where they have at most this range.
    partial_sum_range = tunable(100, least=0)
    #: So many terms with one coefficient are added up first, and scaled once.
    least_scaled_group = tunable(16, least=2)
    #: A pair of terms gets a variable if it stands in so many rows
    named_pair_least_uses = tunable(2, least=2)
    #: that are at most so long.
    named_pair_max_row = tunable(5, least=2)
    #: A disequality keeps a mark for each value of its variables, up to so many.
    max_marked_width = tunable(4096, least=0, most=4096)
    #: Among so few literals, clauses say that at most one holds.
    max_pairwise_literals = tunable(3, least=1)
    #: In a free search, the most values of all disequalities that get clauses,
    disequality_values = tunable(250_000, least=0)
    #: and of all equalities.
    equality_values = tunable(200_000, least=0)
    #: An equality gets clauses only if neither variable has more values than this.
    max_equality_width = tunable(16, least=0)
    #: x = y + k gets clauses only if one side has literals for so many values anyway.
    shift_least_literals = tunable(3, least=0)
    #: Being a quantity, which gets no value literals, spreads along so many equalities.
    quantity_steps = tunable(3, least=0)
    #: Pairs of fewer tasks find as much as a disjunctive constraint would.
    machine_least_tasks = tunable(4, least=3)
    #: The most orderings among which such constraints are sought,
    machine_max_orderings = tunable(200_000, least=0)
    #: and the most for one pair of tasks.
    machine_max_ways = tunable(4, least=1)
    #: Over all these constraints: the most literals for values,
    all_different_values = tunable(200_000, least=0)
    #: the most disequalities,
    all_different_pairs = tunable(1_000_000, least=0)
    #: and the most values that the local search counts.
    tally_values = tunable(1_000_000, least=0)
    #: Values get literals while a domain has at most so many,
    all_different_few_values = tunable(64, least=0)
    #: and so many more for each variable.
    all_different_values_per_variable = tunable(4, least=0)
    #: Among fewer variables, clauses find what Hall's theorem does.
    least_hall_size = tunable(4, least=2)
    #: From so many variables on, Hall intervals are cheap beside the literals of the values. A
    #: global_cardinality then gets them, and those of an nvalue need no credit.
    counting_interval_size = tunable(100, least=1)
    #: A pair of variables costs as much as so many values of one.
    nvalue_values_per_pair = tunable(4, least=0)
    #: The most values that get a literal, over all nvalue constraints.
    nvalue_literals = tunable(200_000, least=0)
    #: A run of equal entries up to this long gets a literal for each. A longer one is a pair of
    #: bounds.
    element_literal_run = tunable(2, least=1)
    #: The same for elements with a common index, which share those literals.
    element_shared_literal_run = tunable(4, least=1)
    #: On the CPU, each entry has a literal unless the array is longer than this,
    element_stepped_size = tunable(256, least=0)
    #: and has runs of this length.
    element_long_run = tunable(8, least=0)
    #: The values of an index's parts may outnumber its own by this factor.
    index_max_sparsity = tunable(4, least=1)
    #: Over wider variables, an element keeps its result's bounds exact. On narrow ones that seldom
    #: pays.
    element_narrow_width = tunable(1000, least=0)
    #: Holes pass between entries and result while it has so few values,
    element_supported_values = tunable(16, least=0)
    #: up to so many literals in all.
    element_values = tunable(200_000, least=0)
    #: Up to so many tuples, a table becomes clauses. Compact-Table is faster beyond,
    table_clause_tuples = tunable(20, least=0)
    #: or beyond so many for a binary table, which needs no Boolean for a tuple.
    table_clause_pairs = tunable(3000, least=0)
    #: The most cells that become clauses, over all tables.
    table_clause_cells = tunable(1_500_000, least=0)
    #: The most transitions that are unrolled, over all steps of all automata.
    regular_transitions = tunable(20_000_000, least=0)
    #: Of those, the most that lie on a path, and so become clauses.
    regular_arcs = tunable(2_000_000, least=0)
    #: The most edges of one automaton's diagram. A table is slower in a long search, but it prunes
    #: as much, and is ten times quicker to build.
    regular_edges = tunable(150_000, least=0)
    #: The LP reckons that one transition in so many lies on a path.
    regular_unused_transitions = tunable(10, least=1)
    #: Time steps propagate more. Pairs of a task and a step may outnumber those of tasks by this
    #: factor.
    cumulative_time_overhead = tunable(10, least=0)
    #: So many are always affordable,
    cumulative_few_steps = tunable(100_000, least=0)
    #: and more than so many never are.
    cumulative_many_steps = tunable(1_000_000, least=0)
    #: The most pairs of tasks that get a Boolean for their order, over all these constraints.
    disjunctive_pairs = tunable(100_000, least=0)
    #: Likewise the most pairs of rectangles, which get four each,
    diffn_pairs = tunable(50_000, least=0)
    #: For each rectangle, so many may be in stacks: those that are sure to cross one line.
    diffn_stacked = tunable(8, least=0)
    #: and the most arcs of circuits that get a literal.
    circuit_arcs = tunable(200_000, least=0)
    #: The most positions of constant elements that get a literal, and of variable ones.
    element_positions = tunable(200_000, least=0)

    # Unbounded variables.

    #: The first artificial bound. Most models' values are within it.
    unbounded_first_radius = tunable(1000, least=1)
    #: The nodes of the search within it,
    unbounded_first_nodes = tunable(20_000, least=1)
    #: and so many more for each variable.
    unbounded_nodes_per_variable = tunable(10, least=0)
    #: The radius and the nodes grow so much after a search that was too hard to tell.
    unbounded_growth = tunable(4, least=2)
    #: The radius grows so much after one that has nothing more to give.
    unbounded_exhausted_growth = tunable(32, least=2)
    #: What the linear programs that infer bounds may cost together.
    inference_ticks = tunable(1_000_000, least=0)
    #: Larger programs are not tried,
    inference_max_terms = tunable(300_000, least=0)
    #: and one is given up after so many iterations.
    inference_iterations = tunable(20_000, least=1)
    #: For solving equations exactly, in operations on words: about a second.
    elimination_steps = tunable(400_000, least=0)

    # Diverse solutions.

    #: When optimising, --diverse spends at most this share of the time limit on the best solution.
    diverse_first_share = tunable(0.5, least=0.01, most=1.0)
    #: It takes each later one after so many nodes in which no farther one has turned up.
    diverse_nodes = tunable(20_000, least=1)

    # Conflicts.

    #: The search for a smaller correction set tries at most so many sets,
    correction_rounds = tunable(100, least=0)
    #: and takes at most so many steps to find each.
    correction_steps = tunable(20_000, least=1)
    #: Each question about a core first gets so many nodes, or twice those of the refutation.
    assumption_first_nodes = tunable(10_000, least=1)
    #: Those left open get so many times more.
    assumption_growth = tunable(4, least=2)
    #: Without a time limit, a question gets at most so many times the nodes of the refutation,
    assumption_nodes_factor = tunable(16, least=1)
    #: or this, if it is more.
    assumption_least_nodes = tunable(1_000_000, least=1)
    #: The restart search gets one conflict for so many of those nodes.
    assumption_nodes_per_conflict = tunable(10, least=1)

    # Sets.

    #: Elements of arrays of constant sets get a table for each value of the result, within so many
    #: entries in all. Tables give the better relaxation; the others list only the sets' members.
    set_element_entries = tunable(2_000_000, least=0)

    # Continuous variables.

    #: A function of an integer is a table of at most so many values.
    float_table_values = tunable(10_000, least=1)
    #: Beside continuous variables, a float is a scaled integer only while that stays within this.
    mixed_max_scaled = tunable(2**30, least=1)
    #: The rounds of propagation over the rows that find no lacking bound.
    mixed_propagation_rounds = tunable(10, least=1)
    #: No more linear programs are solved for lacking bounds once so many have given none.
    mixed_failed_programs = tunable(20, least=0)
    #: A variable that still lacks a bound is first searched within this radius,
    mixed_first_radius = tunable(1e4, least=1.0)
    #: which then grows by this factor,
    mixed_radius_growth = tunable(1e3, least=2.0)
    #: A round goes on from a leaf that misses its promise by less than this share of the gap.
    mixed_slight_error = tunable(0.01, least=0.0, most=1.0)
    #: up to this.
    mixed_max_radius = tunable(1e10, least=1.0)
    #: A round of cuts starts from so many rows of the tableau,
    mixed_tableau_rows = tunable(100, least=0)
    #: handles at most so many terms,
    mixed_cut_work = tunable(5_000_000, least=1)
    #: finds at most so many cuts,
    mixed_found_cuts = tunable(2000, least=1)
    #: with so many terms in all,
    mixed_found_terms = tunable(400_000, least=1)
    #: and adds so many.
    mixed_cuts_per_round = tunable(200, least=1)
    #: The LP's boost is at least this,
    mixed_least_lp_boost = tunable(1.0, least=0.0)
    #: plus this times the square of the rows' share of the model.
    mixed_lp_boost = tunable(24.0, least=0.0)
    #: HiGHS starts after so many ticks.
    highs_delay = tunable(20_000_000, least=0)
    #: It counts so many ticks for each term of the rows: at each of its steps at the root,
    highs_root_ticks = tunable(100.0, least=0.0)
    #: and for each node.
    highs_node_ticks = tunable(4.0, least=0.0)
    #: The rows count as having so many terms more, since its heuristics take no steps.
    highs_least_terms = tunable(5000, least=0)
    #: Its share halves after so many ticks without a better solution,
    highs_patience = tunable(5_000_000, least=1)
    #: down to this factor.
    highs_least_boost = tunable(0.05, least=0.0)

    # The GPU.

    #: How long the CPU waits to hear that there is no card. It then needs no thread of its own.
    card_patience_seconds = tunable(0.01, least=0.0)
    #: Getting the card ready takes turns with the CPU's Python. Most small models end by this time.
    cpu_head_start_seconds = tunable(0.5, least=0.0)
    #: The least time between two imports from the CPU, each of which reads every bound.
    gpu_import_seconds = tunable(0.1, least=0.0)
    #: The GPU reads all imports at each node. So it gets only so many of the newest binary clauses,
    gpu_imported_clauses = tunable(512, least=1, most=4096)
    #: and cuts of so many terms in all.
    gpu_imported_cut_terms = tunable(2048, least=0)
    #: The most that are kept so that the CPU can finish an enumeration without repeats.
    gpu_remembered_values = tunable(30_000_000, least=0)
    #: A slice ends early if work runs out, but the host's turn between two must stay worth its
    #: cost.
    gpu_least_slice_seconds = tunable(0.002, least=0.0)
    #: The longest slice. A display's watchdog ends a kernel after a few seconds.
    gpu_slice_seconds = tunable(0.1, least=0.0, most=1.0)
    #: With several cards, a slice lasts at most this much longer than the shortest one before it.
    gpu_slice_growth = tunable(1.15, least=1.0)
    #: Numbered subproblems for each block,
    gpu_dives_with_balancing = tunable(16, least=1)
    #: and as many as Turbo has where they are all the work that there is.
    gpu_dives_without_balancing = tunable(300, least=1)
    #: The part of the card's free memory that the blocks may take at the start.
    gpu_memory_share = tunable(0.75, least=0.0, most=1.0)
    #: Decisions for each block. It doubles when a path is full.
    gpu_first_path_capacity = tunable(256, least=1)
    #: The room for the paths of spare subproblems, in decisions for each block: at least this,
    gpu_least_donation_steps = tunable(256, least=1)
    #: and at most this.
    gpu_max_donation_steps = tunable(4096, least=1)
    #: One block in so many must be idle to end a slice early.
    gpu_idle_one_in = tunable(32, least=1)
    #: The odds with which an LNS block first sets a variable free.
    gpu_first_freedom = tunable(0.25, least=0.0)
    #: A trail takes up to twice the memory of the store, but has at least so many entries.
    gpu_least_trail = tunable(1 << 12, least=0)
    #: Propagators that are farther from the decision variables keep their order, and come last.
    gpu_ordering_distance = tunable(32, least=0)
    #: The length of a slice while shapes are compared.
    gpu_trial_seconds = tunable(0.025, least=0.0)
    #: A trial lasts until each block has had so many nodes,
    gpu_trial_nodes = tunable(8, least=1)
    #: or for so many slices.
    gpu_trial_slices = tunable(8, least=1)
    #: Another shape must be so much faster. Less may be a difference between parts of the tree.
    gpu_trial_gain = tunable(1.1, least=1.0)

    # The GPU's walkers.

    #: The warps of a walker. More make a walk faster only while most moves are rejected.
    gpu_walker_warps = tunable(8, least=1, most=8)
    #: An overlay has 2 to this power entries in shared memory.
    gpu_overlay_bits = tunable(6, least=0, most=12)
    #: The most of the free memory that they take. The tree search needs some too.
    gpu_walker_memory_share = tunable(0.5, least=0.0, most=1.0)
    #: The length of a slice, after which Python sets the temperatures,
    gpu_walker_slice_seconds = tunable(0.025, least=0.0, most=1.0)
    #: and the slices of a turn, after which a worker confirms the best solution.
    gpu_walker_turn_slices = tunable(4, least=1)
    #: The tree search has the card for so long first, unless the model is mostly sequences;
    gpu_walker_delay_seconds = tunable(0.1, least=0.0)
    #: and then the walkers have it for so long first.
    gpu_walker_lead_seconds = tunable(2.0, least=0.0)
    #: They go back to one of so many of the last best solutions.
    gpu_walker_pool = tunable(3, least=1)
    #: The walkers follow so many plans. Each costs Python's time in every slice.
    gpu_walker_cohorts = tunable(12, least=1)
    #: After each slice, this share of a cohort goes to a solution of the pool: the worst walkers.
    gpu_walker_replaced_share = tunable(0.03, least=0.0, most=1.0)
    #: The scheduler counts so many ticks for a second of the card, about as for one of a core.
    gpu_ticks_per_second = tunable(10_000_000, least=1)
    #: Their weight against the tree search's 1: while they gain,
    gpu_walker_weight = tunable(4.0, least=0.01)
    #: and at the least.
    gpu_walker_least_weight = tunable(0.1, least=0.01)
    #: It halves after so many seconds of theirs without a gain, plus those up to their last.
    gpu_walker_patience_seconds = tunable(0.5, least=0.001)

    # A cluster.

    #: A worker without news answers after this share of the time since anything last happened,
    beat_share = tunable(0.1, least=0.0)
    #: but no sooner than this,
    least_beat_seconds = tunable(0.03, least=0.0)
    #: and no later.
    max_beat_seconds = tunable(0.5, least=0.0)
    #: Of all workers together, so that many do not swamp the coordinator.
    max_beats_a_second = tunable(200, least=1)
    #: There is a subproblem in stock for so many workers, so that none waits for a donation.
    workers_per_spare = tunable(4, least=1)
    #: The most solutions that are kept so that a lost worker's subproblem can run again.
    cluster_digests = tunable(2**22, least=0)


parameters = Parameters()
