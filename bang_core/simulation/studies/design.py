"""What a study is to run: every method, on every scenario, at every sample size, many times."""

from dataclasses import dataclass
from itertools import product

from bang_core.base.arguments import check_alpha, check_choice
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_FILE_CELLS, rows_needed
from bang_core.base.wording import listed
from bang_core.simulation.baselines.interface import INSTALL_PEERS
from bang_core.simulation.studies.methods import STUDY_METHODS, is_installed
from bang_core.simulation.studies.scenario import Scenario

MOST_RUNS = 1_000_000
MOST_SEED = 2**53


@dataclass(frozen=True)
class Study:
    scenarios: tuple[Scenario, ...]
    sizes: tuple[int, ...]
    methods: tuple[str, ...]
    repetitions: int
    seed: int = 0
    alpha: float | None = None
    """The level of every method's tests; None leaves each method its own."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "scenarios", tuple(dict.fromkeys(self.scenarios)))
        object.__setattr__(self, "sizes", tuple(sorted(set(self.sizes))))
        object.__setattr__(self, "methods", tuple(dict.fromkeys(self.methods)))
        for chosen, what in (
            (self.scenarios, "error family and one density"),
            (self.sizes, "sample size"),
            (self.methods, "method"),
        ):
            if not chosen:
                raise InputError(f"A study needs at least one {what}.")
        if self.repetitions < 1:
            raise InputError(f"A study needs at least one repetition, not {self.repetitions}.")
        if not 0 <= self.seed <= MOST_SEED:
            raise InputError(f"The seed must be a whole number from 0 to {MOST_SEED}, not {self.seed}.")
        if self.alpha is not None:
            check_alpha(self.alpha)
        self._check_sizes()
        self._check_methods()
        if self.n_runs > MOST_RUNS:
            raise InputError(f"This study has {self.n_runs:,} runs. The limit is {MOST_RUNS:,}.")

    def methods_at(self, n: int) -> tuple[str, ...]:
        return tuple(name for name in self.methods if n <= (STUDY_METHODS[name].most_rows or n))

    @property
    def n_runs(self) -> int:
        """The number of rows in the finished study."""
        return len(self.scenarios) * self.repetitions * sum(len(self.methods_at(n)) for n in self.sizes)

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(
            f"{STUDY_METHODS[name].label} is run only up to n = {STUDY_METHODS[name].most_rows:,}."
            for name in self.methods
            if name not in self.methods_at(self.sizes[-1])
        )

    def _check_sizes(self) -> None:
        for scenario, n in product(self.scenarios, self.sizes):
            least, most = rows_needed(scenario.nodes), MAX_FILE_CELLS // scenario.nodes
            if not least <= n <= most:
                raise InputError(
                    f"With {scenario.nodes} variables a sample size must be from {least} to {most:,}, "
                    f"not {n:,}."
                )

    def _check_methods(self) -> None:
        for name in self.methods:
            check_choice("method", name, STUDY_METHODS)
        if missing := [STUDY_METHODS[name].label for name in self.methods if not is_installed(name)]:
            raise InputError(
                f"causal-learn is needed for {listed(missing)}. Choose other methods, or run this in the "
                f"project's folder: {INSTALL_PEERS}"
            )
        if not self.n_runs:
            raise InputError(" ".join(["Nothing is left to run.", *self.notices]))
