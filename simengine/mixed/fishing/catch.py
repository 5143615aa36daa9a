"""What one stock loses to fishing in one month, and who caught it where."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from simengine.mixed.fishing.effort import Effort
from simengine.mixed.fishing.mortality import Fates
from simengine.mixed.runtime import kernels
from simengine.mixed.runtime.lazy import lazy
from simengine.request import Array

if TYPE_CHECKING:
    from simengine.mixed.fishing.habitat import Habitat


@dataclass(eq=False)
class Catch:
    """One stock's month of fishing, worked out as far as it is asked for.

    A `portion` is [run, activity, class or 1]: the share of each activity's catch that counts, such as
    what is landed. None is all of it. `per_fish` is [run, class], such as weight.
    """

    habitat: "Habitat"
    effort: Effort
    capture: Array  # [run, segment, class]
    numbers: Array  # [run, zone, class], before any death
    fates: Fates
    releases: bool = False  # whether some of the catch goes back alive, and so is not in `fates`

    @property
    def survivors(self) -> Array:
        return self.numbers * self.fates.surviving

    def fishing_rate(self) -> Array:
        """[run, class]: the yearly F of the fleets."""
        return self.habitat.fishing_rate(self.numbers, self.fates.caught, self.fates.present)

    @lazy
    def by_zone(self) -> Array:
        """[run, zone, class]: fish caught."""
        return self.portion_by_zone(np.ones((1, 1, 1))) if self.releases else self.numbers * self.fates.caught

    @lazy
    def exposure(self) -> Array:
        """[run, patch + 1, class]: fish caught per unit of pressure."""
        return self.habitat.exposure(self.numbers * self.fates.catchability, self.fates.present_in_slot)

    @lazy
    def rates(self) -> Array:
        """[run, segment, class]: fish caught per unit of standard effort, by those who make some."""
        return self.habitat.rates(self.effort, self.capture, self.exposure, idle_too=False)

    def per_day(self, per_fish: Array, portion: Array | None) -> Array:
        """[run, activity]: what a day at sea catches, whether or not any is spent."""
        rates = self.habitat.rates(self.effort, self.capture, self.exposure, idle_too=True)
        segment, power = self.effort.activities.segment, self.effort.power
        if portion is not None and portion.shape[2] > 1:
            return np.asarray(kernels.weigh(rates.take(segment, axis=1) * portion, per_fish) * power)
        caught: Array = kernels.weigh_by_activity(rates, per_fish, segment, power)
        return caught if portion is None else caught * portion[:, :, 0]

    def within(self, zone: int) -> "Catch":
        """The same month for the fish of one zone alone."""
        alone = np.zeros_like(self.numbers)
        alone[:, zone] = self.numbers[:, zone]
        return replace(self, numbers=alone)

    def by_activity(self, per_fish: Array, portion: Array | None = None) -> Array:
        """[run, activity]"""
        segment = self.effort.activities.segment
        if portion is not None and portion.shape[2] > 1:
            return np.asarray(kernels.weigh(self.by_activity_and_class(portion), per_fish))
        caught: Array = kernels.weigh_by_activity(self.rates, per_fish, segment, self.effort.standard)
        return caught if portion is None else caught * portion[:, :, 0]

    def by_activity_and_class(self, portion: Array | None = None) -> Array:
        caught = self.rates.take(self.effort.activities.segment, axis=1) * self.effort.standard[:, :, None]
        return caught if portion is None else caught * portion

    def by_segment_and_class(self, portion: Array) -> Array:
        return self.rates * self.effort.catching(portion)

    def pressure_of(self, portion: Array | None) -> Array:
        """The part of the pressure that catches this portion."""
        if portion is not None:
            return self.habitat.pressure_of(self.effort, self.capture, portion)
        return (
            self.habitat.pressure(self.effort.intensity, self.capture)
            if self.releases
            else self.fates.pressure
        )

    def by_patch(self, portion: Array | None = None) -> Array:
        """[run, patch, class]"""
        return (self.pressure_of(portion) * self.exposure)[:, :-1]

    def by_activity_and_patch(self, portion: Array | None = None) -> tuple[Array, Array]:
        """Two factors of [run, activity, patch, class], apart from `exposure`: [run, activity, patch] and
        [run, activity, class]."""
        effort, (_, grounds, patch) = self.effort, self.habitat.grounds
        density = np.zeros((len(effort.density), effort.activities.segments, len(self.habitat.patches)))
        density[:, effort.grounds.segment[grounds], patch] = effort.density[:, grounds]
        capture = self.capture[:, effort.activities.segment] * effort.standard[:, :, None]
        return density[:, effort.activities.segment], capture if portion is None else capture * portion

    def portion_by_zone(self, portion: Array) -> Array:
        """[run, zone, class]"""
        habitat = self.habitat
        if habitat.zones == 1 or len(habitat.link_patch) > len(habitat.patches):
            zones = (self.within(zone) if habitat.zones > 1 else self for zone in range(habitat.zones))
            return np.stack(
                [kernels.pooled(zone.by_segment_and_class(portion))[:, 0] for zone in zones], axis=1
            )
        # Zones that do not overlap each own the catch of their patches.
        by_patch, whole = np.ascontiguousarray(self.by_patch(portion)), np.ones(len(habitat.link_patch))
        return np.asarray(
            kernels.transfer(by_patch, habitat.link_patch, habitat.link_zone, whole, habitat.zones)
        )
