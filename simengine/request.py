"""What to run, and what to record: the same for every model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from simengine.errors import InputError, did_you_mean
from simengine.schema import MAX_YEARS, Document, ForcingRow, Scenario
from simengine.spelling import composed

if TYPE_CHECKING:
    import xarray as xr

Array = NDArray[np.floating]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

# Told the share of the work done, from 0 to 1. It cancels the run by raising.
Progress = Callable[[float], None]


class Checkpoints(Protocol):
    """Where a long run keeps its state, to resume from if it is interrupted. Quick models ignore it."""

    def load(self) -> bytes | None: ...

    def save(self, state: bytes) -> None: ...


@dataclass(frozen=True, eq=False)
class Design:
    """Parameter sets to run side by side.

    The values of the paths in `multipliers` do not replace the fishery's, but scale them in every month.
    """

    paths: tuple[str, ...]
    values: Array  # [run, path]
    multipliers: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Margin:
    """A result table split by some dimensions. Run and time are always kept, so they are not listed."""

    table: str
    by: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class RunRequest:
    """Where several inputs set one path, the later wins: the fishery's own forcing, the scenario's
    overrides, the design, and then the forcing of the scenario and of this request.

    Among the rows of those last two the most specific wins; between equals, `forcing` beats the scenario's.

    `replicates` gives each run's replicate number, which with `seed` decides its random numbers. By
    default every row of a design is replicate 0. `margins` of None records the model's usual ones.
    `start` is an earlier result whose end this run goes on from, for models that can.
    """

    scenario: str | None = None
    years: int | None = None
    forcing: Sequence[ForcingRow] = ()
    design: Design | None = None
    seed: int = 0
    replicates: Sequence[int] | None = None
    margins: Sequence[Margin] | None = None
    start: "xr.Dataset | None" = None
    checkpoints: Checkpoints | None = None

    def __post_init__(self) -> None:
        if self.years is not None and not 1 <= self.years <= MAX_YEARS:
            raise InputError(f"The number of years must be from 1 to {MAX_YEARS}, not {self.years}.")
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.")
        if self.replicates is not None and min(self.replicates, default=0) < 0:
            raise InputError(f"A replicate's number must be 0 or more, not {min(self.replicates)}.")
        if self.runs == 0:
            raise InputError("There is nothing to run: the design has no rows.")
        if self.design is not None and len(self.design.values) != self.runs:
            raise InputError("Give one replicate number for each row of the design.")

    @property
    def runs(self) -> int:
        if self.replicates is not None:
            return len(self.replicates)
        return 1 if self.design is None else len(self.design.values)

    @property
    def replicate_numbers(self) -> Indices:
        if self.replicates is None:
            return np.zeros(self.runs, dtype=np.int64)
        return np.asarray(self.replicates, dtype=np.int64)

    def scenario_of(self, document: Document) -> Scenario | None:
        if self.scenario is None:
            return None
        scenarios = {scenario.name: scenario for scenario in document.scenarios}
        alike = [each for name, each in scenarios.items() if composed(name) == composed(self.scenario)]
        if len(alike) == 1:
            return alike[0]
        if self.scenario not in scenarios:
            hint = did_you_mean(self.scenario, scenarios) or f" There are: {', '.join(scenarios) or 'none'}."
            raise InputError(f"There is no scenario '{self.scenario}'.{hint}")
        return scenarios[self.scenario]
