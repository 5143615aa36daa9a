"""The index arrays along which the equations of mortality and catch are summed."""

from typing import NamedTuple

import numpy as np

from simengine.mixed.runtime.native import Unsigned
from simengine.request import Array, Indices


class FishedGrounds(NamedTuple):
    """The grounds that touch one stock, by segment: a segment's are those from `starts[segment]` on."""

    starts: Indices  # [segment + 1]
    ground: Unsigned
    patch: Unsigned  # among the stock's own
    patches: int  # with a last one that nobody fishes

    @property
    def segment(self) -> Indices:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


class Slots(NamedTuple):
    """The places where death is worked out: each site once if its compartments share their rates, and
    otherwise once for each. A slot's links say what share of which compartments' fish it holds."""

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
