"""What the tables see of a month, and the form of an observation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from simengine.mixed.biology.traits import FishValue
from simengine.mixed.fishing.catch import Catch
from simengine.mixed.fishing.economics import Terms
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.grades import Sorting
from simengine.mixed.runtime.lazy import lazy
from simengine.request import Array

Probe = Callable[[Any], Array]


class Grain(NamedTuple):
    """Whether a table is wanted by activity or owner, by zone, by patch and by class."""

    fishers: bool
    zone: bool
    patch: bool
    classes: bool


class Observation(NamedTuple):
    """`probes` take a few arrays from each month. `combine` makes the table from many months of them at
    once, laid end to end as if they were runs: that is much cheaper than a month at a time."""

    probes: tuple[Probe, ...]
    combine: Callable[..., Array] = np.asarray


@dataclass(eq=False)
class StockMonth:
    """All that the tables need of a stock's month, so that they can be made later.

    `numbers` [run, compartment, class] are those at its end, and `one` and the weights [run, class] are per
    fish. The rates of death [run, compartment or 1, class] are yearly.
    """

    catch: Catch
    landed: Sorting
    numbers: Array
    recruits: Array
    one: Array
    weight: Array
    spawning_weight: Array
    other_fishing_mortality: Array
    natural_mortality: Array
    usual_discard_share: Array
    # Only if a table reads them, as their formulas may be slow or wrong.
    length: Array | None
    fish_value: FishValue | None

    @property
    def mean_numbers(self) -> Array:
        """[run, compartment, class]: the fish alive, on average over the month."""
        return self.catch.numbers * self.catch.chances.present

    def fetched(self, total: Callable[[Array, Array | None], Array]) -> Array:
        """The revenue, as `total` sums an amount per fish over a portion of the catch."""
        assert self.fish_value is not None
        return self.landed.revenue(self.fish_value, total)

    @lazy
    def revenue(self) -> Array:
        """[run, activity]"""
        return self.fetched(self.catch.by_activity)


@dataclass(eq=False)
class FleetsMonth:
    """All that the tables need of the fleets' month."""

    effort: Effort
    terms: Terms | None  # only if a table reads the accounts
    revenues: list[Array] = field(default_factory=list)

    @lazy
    def accounts(self) -> dict[str, Array]:
        assert self.terms is not None
        return self.terms.accounts(self.effort.activities, self.revenues)
