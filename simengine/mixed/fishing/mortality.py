"""Fishing and natural death together: the chances of one fish in one month."""

from typing import TYPE_CHECKING, Any

import numpy as np

from simengine.mixed.runtime import kernels
from simengine.mixed.runtime.lazy import lazy
from simengine.mixed.runtime.threads import over_runs
from simengine.request import Array

if TYPE_CHECKING:
    from simengine.mixed.fishing.habitat import Habitat


class Fates:
    """`surviving`, `caught` and `present` (alive, on average over the month) are [run, zone, class]. They do
    not depend on how many fish there are, so they serve every year and replicate with the same fishing.

    `natural` and `catchability` are [run, zone or 1, class], and `pressure` is [run, patch + 1, class].
    `trace` says that the catch will be asked for by segment or by patch, which saves a second pass.
    """

    def __init__(
        self, habitat: "Habitat", natural: Array, catchability: Array, pressure: Array, trace: bool
    ) -> None:
        self._habitat, self._natural = habitat, natural
        self.catchability, self.pressure = catchability, pressure
        self.surviving, self.present, self.caught, self.traced = self._worked_out(trace)

    def _worked_out(self, trace: bool) -> list[Array]:
        habitat, pressure = self._habitat, self.pressure
        if not habitat.by_cell:
            pressure = kernels.transfer(
                pressure, habitat.link_patch, habitat.link_zone, habitat.link_area, habitat.zones
            )
        rates = (self._natural, self.catchability, pressure)
        runs, slots, classes = max(map(len, rates)), len(habitat.slots.site), pressure.shape[2]
        sizes = (habitat.zones, habitat.zones, habitat.zones, slots if trace else 0)
        results: list[Array] = [np.empty((runs, size, classes)) for size in sizes]

        def work_out(part: slice) -> None:
            arguments: list[Any] = [each[part] if len(each) > 1 else each for each in rates]
            arguments += [*habitat.slots, *(each[part] for each in results)]
            kernels.fates(*arguments)

        over_runs(work_out, runs, slots * classes)
        return results

    @lazy
    def present_in_slot(self) -> Array:
        """[run, slot, class]"""
        return self.traced if self.traced.size else self._worked_out(trace=True)[-1]

    @lazy
    def local_mortality(self) -> Array:
        """[run, patch, class]: the yearly F of a fish that stays in a patch."""
        habitat = self._habitat
        by_zone, patches = self.catchability + np.zeros((habitat.zones, 1)), len(habitat.patches)
        local: Array = kernels.transfer(
            by_zone, habitat.link_zone, habitat.link_patch, habitat.link_strength, patches
        )
        return local * self.pressure[:, :-1]

    @lazy
    def mean_local_mortality(self) -> Array:
        """[run, patch, 1]"""
        return np.asarray(kernels.weigh(self.local_mortality, self._habitat.stock.mean_f_weights))[:, :, None]
