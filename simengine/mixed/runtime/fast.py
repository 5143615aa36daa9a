"""Fast stand-ins for the model's equations, which stand in plain NumPy in biology/ and fishing/.

The plain equation is the authority. Its stand-in is used only if the two agree on a sample, so a change to an
equation takes effect at once, and merely costs speed until the kernel follows it.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np

from simengine.mixed.runtime import choices, deaths, kernels, profiles
from simengine.mixed.runtime.links import FishedGrounds, Slots
from simengine.mixed.runtime.threads import over_runs
from simengine.request import Array, Indices

Equation = TypeVar("Equation", bound=Callable[..., Any])


class StandIn(NamedTuple):
    """`sample` makes arguments from a function that gives random numbers of any shape."""

    function: Callable[..., Any]
    sample: Callable[[Callable[..., Array]], tuple[Any, ...]]

    def agrees_with(self, equation: Callable[..., Any], seed: int = 0) -> bool:
        generator = np.random.default_rng(seed)
        arguments = self.sample(lambda *shape: generator.uniform(0, 2, shape))
        results = (each(*arguments) for each in (equation, self.function))
        plain, fast = (each if isinstance(each, tuple) else (each,) for each in results)
        return all(
            np.allclose(one, other, rtol=1e-12, atol=0) for one, other in zip(plain, fast, strict=True)
        )

    def __call__(self, equation: Equation) -> Equation:
        """Decorate the equation that this stands in for."""

        @cache
        def chosen() -> Callable[..., Any]:
            if self.agrees_with(equation):
                return self.function
            warnings.warn(f"{equation.__name__} differs from its kernel, so it runs slowly.", stacklevel=3)
            return equation

        @wraps(equation)
        def call(*arguments: Any) -> Any:
            return chosen()(*arguments)

        return call  # type: ignore[return-value]


# Two runs of two zones and three classes. Two segments fish three patches, and the zones share the second.
_GROUNDS = FishedGrounds(
    np.array([0, 2, 4]), np.array([0, 1, 3, 4], np.uint32), np.array([0, 1, 1, 2], np.uint32), 4
)
_ZONE_OF_SLOT = np.array([0, 0, 1, 1])
_SLOTS = Slots(
    _ZONE_OF_SLOT, np.array([0, 1, 1, 2]), np.arange(5), _ZONE_OF_SLOT, np.array([0.3, 0.7, 0.6, 0.4]), 2, 4
)


def _pressure(effort: Array, density: Array, capture: Array, grounds: FishedGrounds) -> Array:
    pressures = np.empty((max(len(effort), len(density), len(capture)), grounds.patches, capture.shape[2]))
    profiles.pressure(effort, density, *grounds.profiles(capture), *grounds.spans, pressures)
    return pressures


def _chances(
    natural: Array, catchability: Array, pressure: Array, slots: Slots, by_slot: bool
) -> tuple[Array, ...]:
    rates = (natural, catchability, pressure)
    runs, classes = max(map(len, rates)), pressure.shape[2]
    sizes = (
        slots.compartments,
        slots.compartments,
        slots.compartments,
        len(slots.site) if by_slot and not slots.one_to_one else 0,
    )
    results = tuple(np.empty((runs, size, classes)) for size in sizes)

    def work_out(part: slice) -> None:
        arguments: list[Any] = [each[part] if len(each) > 1 else each for each in rates]
        if slots.one_to_one:
            deaths.chances_by_site(*arguments, *(each[part] for each in results[:3]))
        else:
            arguments += [*slots[:5], *(each[part] for each in results)]
            deaths.chances(*arguments)

    over_runs(work_out, runs, len(slots.site) * classes)
    return (*results[:3], results[1]) if slots.one_to_one else results


def _exposure(numbers: Array, catchability: Array, present_in_slot: Array, slots: Slots) -> Array:
    if slots.one_to_one:
        return deaths.exposure_by_site(numbers, catchability, present_in_slot, slots.sites)
    return deaths.exposure(numbers, catchability, present_in_slot, *slots[1:5], slots.sites)


def _catch_rates(
    working: Array, density: Array, capture: Array, exposure: Array, grounds: FishedGrounds
) -> Array:
    return kernels.catch_rates(
        working, density, capture, exposure, grounds.starts, grounds.ground, grounds.patch
    )


def _total_rates(
    density: Array, capture: Array, exposure: Array, per_fish: Array, grounds: FishedGrounds
) -> Array:
    return profiles.total_rates(density, exposure, per_fish, *grounds.profiles(capture), *grounds.spans)


def _ground_rates(met: Sequence[tuple[Array, Array, Array, FishedGrounds]], runs: int, grounds: int) -> Array:
    rates = np.zeros((runs, grounds))
    for capture, exposure, per_fish, fished in met:
        profiles.add_ground_rates(rates, exposure, per_fish, *fished.profiles(capture), *fished.spans)
    return rates


def _among_alternatives(rates: Array, offered: Array, group: Indices, groups: int) -> tuple[Array, ...]:
    results = [np.empty((max(len(rates), len(offered)), len(group))) for _ in range(3)]
    choices.among_alternatives(rates, offered, group, groups, *results)
    return tuple(results)


pressure = StandIn(_pressure, lambda draw: (draw(2, 2), draw(2, 5), draw(1, 2, 3), _GROUNDS))
chances = StandIn(_chances, lambda draw: (draw(1, 2, 3) / 4, draw(2, 2, 3), draw(2, 4, 3), _SLOTS, True))
exposure = StandIn(_exposure, lambda draw: (draw(2, 2, 3), draw(1, 2, 3), draw(2, 4, 3), _SLOTS))
catch_rates = StandIn(
    _catch_rates, lambda draw: (np.eye(2), draw(1, 5), draw(1, 2, 3), draw(2, 4, 3), _GROUNDS)
)
total_rates = StandIn(
    _total_rates, lambda draw: (draw(1, 5), draw(1, 2, 3), draw(2, 4, 3), draw(1, 3), _GROUNDS)
)
ground_rates = StandIn(
    _ground_rates, lambda draw: ([(draw(1, 2, 3), draw(2, 4, 3), draw(2, 3), _GROUNDS)] * 2, 2, 5)
)
_GROUP = np.array([0, 0, 2, 1, 2])
among_alternatives = StandIn(_among_alternatives, lambda draw: (draw(2, 5), draw(1, 5).round(), _GROUP, 3))
dealt_out = StandIn(
    choices.dealt_out,
    lambda draw: (draw(1, 5), draw(1, 5), draw(1, 5), draw(2, 5), draw(2, 5).round(), _GROUP, 3),
)
changed_class = StandIn(kernels.change_class, lambda draw: (draw(2, 2, 3), draw(1, 3, 3)))
migrated = StandIn(
    kernels.migrate,
    lambda draw: (draw(2, 3, 2), draw(1, 3, 2), np.array([0, 1, 2]), np.array([1, 0, 1]), draw(1, 3, 2)),
)
