"""The index arrays along which the equations of mortality and catch are summed."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.native import Unsigned
from simengine.mixed.runtime.profiles import Profiles, profiles_of, spans_of
from simengine.request import Array, Indices

CAPTURES_KEPT = 12  # one for each month


@dataclass(eq=False)
class FishedGrounds:
    """The grounds that touch one stock, by segment: a segment's are those from `starts[segment]` on."""

    starts: Indices  # [segment + 1]
    ground: Unsigned
    patch: Unsigned  # among the stock's own
    patches: int  # with a last one that nobody fishes
    _profiles: dict[int, tuple[Array, Profiles]] = field(default_factory=dict)

    @property
    def segment(self) -> Indices:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    @lazy
    def spans(self) -> tuple[Indices, Indices]:
        return spans_of(self.starts, self.ground.astype(np.int64), self.patch.astype(np.int64))

    def profiles(self, capture: Array) -> Profiles:
        """Those of a capture that is cached, and so read-only, are cached too."""
        if known := self._profiles.get(id(capture)):
            return known[1]
        found = Profiles(*profiles_of(capture, self.starts))
        if not capture.flags.writeable:
            if len(self._profiles) >= (CAPTURES_KEPT if len(capture) == 1 else 1):
                self._profiles.clear()
            self._profiles[id(capture)] = capture, found
        return found


class Slots(NamedTuple):
    """The places where death is worked out: each site once if its compartments share their rates, and
    otherwise once for each. They are in the order of their sites. A slot's links say what share of which
    compartments' fish it holds."""

    compartment: Indices  # [slot]: whose rates it takes
    site: Indices  # [slot]
    link_starts: Indices  # [slot + 1]
    link_compartment: Indices
    link_share: Array
    compartments: int
    sites: int
    one_to_one: bool = False  # each compartment lies wholly at the site of its own number

    @property
    def link_slot(self) -> Indices:
        return np.repeat(np.arange(len(self.site)), np.diff(self.link_starts))


def summed_by(values: Array, group: Indices | Unsigned, groups: int) -> Array:
    """[run, item, class] to [run, group, class]."""
    totals = np.zeros((len(values), groups, values.shape[2]))
    np.add.at(totals.swapaxes(0, 1), group, values.swapaxes(0, 1))
    return totals
