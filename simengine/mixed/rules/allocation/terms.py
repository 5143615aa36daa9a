"""The terms on which a month is fished: what rules answer when the month's allocation asks them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simengine.mixed.fishing.catch import Catch
from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.grades import Fate, Sorting
from simengine.request import Array, Indices, Mask

# A quota stops fishing this far (relative) below itself, so that rounding never passes it.
MARGIN = 1e-9


def ratio(part: Array | float, whole: Array, otherwise: float = 0.0) -> Array:
    """part / whole, and `otherwise` where the whole is 0."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


class Loss(NamedTuple):
    """What is left of each activity's time at sea, as shares [run, activity].

    `kept` stays in its métier. `at_sea` is that and the time that looks for another métier.
    """

    kept: Array
    at_sea: Array

    @classmethod
    def of(cls, share: Array, response: str) -> "Loss":
        """The loss of this share of the time, by fishers who respond so."""
        kept = 1 - share
        return cls(kept, np.ones_like(kept) if response == "switch_metier" else kept)

    @classmethod
    def of_all(cls, losses: Iterable["Loss"]) -> "Loss":
        """Several losses at once. Whoever one of them sends to port does not switch métier for another."""
        kept = at_sea = np.ones((1, 1))
        for loss in losses:
            kept, at_sea = kept * loss.kept, at_sea * loss.at_sea
        return cls(kept, at_sea)

    @property
    def switching(self) -> Array:
        return self.at_sea - self.kept


class EffortLevel(NamedTuple):
    """Time at sea as a multiple of the usual, [run, activity]. It is infinite for those it leaves alone.

    Other levels hold a rise back, unless it is `unchecked`, as in a rehearsal.
    """

    multiple: Array
    response: str
    unchecked: bool = False

    @classmethod
    def obeyed(cls, multiple: Array, obeying: Array, response: str) -> "EffortLevel":
        """The level that results when only the share `obeying` goes to `multiple`."""
        return cls(np.where(obeying > 0, 1 - obeying + obeying * multiple, np.inf), response)


class Exclusion(NamedTuple):
    """A share `obeying` [run, segment] of the effort leaves the grounds `closed` [run, ground].

    `max_crowding` [run, 1] is NaN where there is no limit. With a `destination` [1, ground], the effort
    spreads over that area, to which the limit does not apply, and not over the rest of its own grounds.
    """

    closed: Mask
    obeying: Array
    response: str
    max_crowding: Array = np.full((1, 1), np.nan)
    when_crowded: str = "stay_in_port"
    destination: Array | None = None


class Preference(NamedTuple):
    """A free choice among grounds or among activities, along which its arrays run.

    Of those `choosing`, the share `moving` goes where `attraction(rates, best, mean)` draws it; `best` and
    `mean` are the rates among the chooser's own alternatives.
    """

    choosing: Mask
    moving: Array
    rates: Array
    attraction: Callable[[Array, Array, Array], Array]


class Exemption(NamedTuple):
    """The shares [run, activity] that a spent limit does not stop: by itself, and with an obligation."""

    from_limit: Array
    from_obligation: Array


class Obligation(NamedTuple):
    """A share `obeying` [run, activity] must land all that it catches of these stocks."""

    stocks: tuple[str, ...]
    obeying: Array
    response: str


@dataclass(frozen=True, eq=False)
class Allowance:
    """Something that fishing uses up, and that stops it when it runs out.

    Activities draw on it in pools: `pool` is [activity], and `left` [run, pool] as the month starts.
    """

    measure: str
    pool: Indices
    left: Array
    obeying: Array  # [run, activity]
    response: str


@dataclass(frozen=True, eq=False)
class EffortAllowance(Allowance):
    used_per_day: Array  # [run, activity]


@dataclass(frozen=True, eq=False)
class CatchAllowance(Allowance):
    """Once it has run out, those who obey it and do not stop discard its stocks."""

    stocks: tuple[str, ...]
    counted: Mask  # [run, activity]: whose catch uses it
    in_numbers: bool
    counts_discards: bool
    within_month: bool  # or it is looked at only as a month starts
    stopping: Callable[["CatchRates"], Array]  # [run, activity]: the share that stops with no obligation
    can_choke: Array | float  # [run, activity]: the share that an obligation can stop

    @property
    def fate(self) -> Fate:
        return "catch" if self.counts_discards else "landings"


# A stock's name to the kg that a day at sea would catch as the month starts, [run, activity].
CatchRates = Callable[[str], Array]


class CatchTerms(NamedTuple):
    """How one stock is caught and sorted this month, whatever the effort.

    `wanted` is what is landed while there is quota. `survival` [run, activity, class or 1] is None if no
    discard ever survives.
    """

    capture: Array  # [run, segment, class]
    wanted: Sorting
    survival: Array | None
    # If some rule sorts by what is caught: the further share of the marketable fish that is landed, given
    # the catch and the portion of it that is wanted.
    sorted_by_catch: Callable[[Catch, Array], Array] | None = None


class Phase(NamedTuple):
    """Fishing at one pace. `over_quota` is, by stock, the share [run, activity] of the days at sea on
    which it is discarded for lack of quota."""

    effort: Effort
    over_quota: dict[str, Array]
