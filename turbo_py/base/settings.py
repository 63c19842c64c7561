"""What the user asks of a run. cli/options.py has the flag for each setting."""

from dataclasses import dataclass

ENGINES = "auto", "cuda", "cpu"
MAX_THREADS = 4096
#: What the CPU engine can do without, to measure its worth. Most are subsolvers of the free search.
CPU_TECHNIQUES = (
    "bandit",
    "bounding",
    "cores",
    "dominance",
    "glue",
    "guided",
    "highs",
    "holes",
    "jump",
    "large-steps",
    "lns",
    "lp",
    "model",
    "partial-sums",
    "plain",
    "probing",
    "rins",
    "routes",
    "schedules",
    "split",
    "symmetry",
    "tabulation",
    "target-phases",
    "weighted",
    "workloads",
)


@dataclass(frozen=True)
class Settings:
    """The defaults are those of the command without flags."""

    all_solutions: bool = False
    solution_limit: int | None = None
    intermediate: bool = False
    free_search: bool = False
    statistics: bool = False
    verbose: bool = False
    threads: int = 1
    seed: int = 0
    time_limit: int = 0
    rel_gap: float = 0.0
    abs_gap: float = 0.0
    target_objective: float | None = None
    stall_time: int = 0
    diverse: int = 0
    diverse_gap: float = 0.0
    explain: bool = False
    engine: str = "auto"
    no_learning: bool = False
    node_limit: int = 0
    devices: int = 1
    blocks: int = 0
    block_warps: int = 0
    cuda_without: tuple[str, ...] = ()
    cluster: str = ""
    workers: int = 0
    without: tuple[str, ...] = ()

    def wanted(self, *, optimising: bool) -> int | None:
        """How many solutions are wanted, or None for all there are."""
        unlimited = optimising or self.all_solutions or self.solution_limit == 0
        return self.solution_limit or (None if unlimited else 1)

    @property
    def worker_threads(self) -> int:
        """Of one worker on a cluster, where 0 cannot mean all cores."""
        return max(self.threads, 1)

    @property
    def shows_improvements(self) -> bool:
        asked = self.all_solutions or self.intermediate or self.solution_limit is not None
        return asked and not self.diverse

    @property
    def has_stopping_rules(self) -> bool:
        has_target = self.target_objective is not None
        return has_target or bool(self.rel_gap or self.abs_gap or self.stall_time)
