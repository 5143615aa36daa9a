"""Reproduction and recruitment of one population."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from simengine import randomness
from simengine.formula import Call, values
from simengine.mixed.biology.traits import Traits
from simengine.mixed.biology.yearly_recruits import YearlyRecruits
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.caches import remembered
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.runtime.rows import Row
from simengine.mixed.runtime.scope import Scope, gather, located
from simengine.mixed.spec import Population
from simengine.request import Array, Indices
from simengine.schema import Hints, hints


class Recruitment:
    """`numbers` is always [run, zone, class]."""

    def __init__(self, traits: Traits, parameters: Parameters) -> None:
        self._traits = traits
        self._spec = spec = traits.population
        self._context = context = parameters.scope.context
        self._position = traits.zone_position
        self._spawning_names = np.array(spec.reproduction_zones, dtype=str)
        self._spawning_zones = np.array(
            [self._position[zone] for zone in spec.reproduction_zones], dtype=np.int64
        )

        links = [(origin, to) for origin in spec.reproduction_zones for to in self._nurseries_of(origin)]
        rows = [
            Row(
                (*traits.place, "recruitment_links", origin, to),
                (spec.recruitment_links or {}).get(origin, {}).get(to, 1.0),
            )
            for origin, to in links
        ]
        self._link_weights = parameters.block(rows, hints(Population, "recruitment_links"))
        among_spawning = {zone: index for index, zone in enumerate(spec.reproduction_zones)}
        self._link_origin = np.array([among_spawning[origin] for origin, _ in links], dtype=np.int64)
        self._link_target = np.array([self._position[to] for _, to in links], dtype=np.int64)

        rows = [
            Row((*traits.place, "larval_mortality"), spec.larval_mortality, {"zone": zone})
            for zone in spec.reproduction_zones
        ]
        self._larval_mortality = parameters.block(rows, hints(Population, "larval_mortality"), traits.scope)
        constant = None if isinstance(spec.births, str) else spec.births
        self._constant_births = parameters.block(
            [Row((*traits.place, "births"), constant)], hints(Population, "births")
        )
        constant = None if isinstance(spec.earlier_births, list) else spec.earlier_births
        self._earlier_births = parameters.block(
            [Row((*traits.place, "earlier_births"), constant)], hints(Population, "earlier_births")
        )
        rows = [
            Row((*traits.place, "recruitment_spread", str(month)), float(share))
            for month, share in enumerate(spec.recruitment_spread)
        ]
        self._spread = parameters.block(rows, Hints(minimum=0))
        self.yearly = YearlyRecruits(traits, parameters)
        self._sd = traits.number("recruitment_sd")
        self._autocorrelation = traits.number("recruitment_autocorrelation")
        for formula in (spec.births, spec.recruitment):
            if isinstance(formula, str):
                context.expect(formula)
        self._births: dict[int, Array] = {}  # [run, reproduction zone] by step
        self._birthplaces: dict[int, Array] = {}  # [run, compartment] by step
        self.clock = context.clock
        self._last_deviation: Array = np.zeros(context.runs)
        self._undrawn: list[tuple[int, Array | float]] = []  # year and autocorrelation

    def _nurseries_of(self, origin: str) -> list[str]:
        links = self._spec.recruitment_links
        zones = self._spec.recruitment_zones if links is None else links.get(origin, {})
        return sorted(zones, key=self._position.__getitem__)

    def _births_before_the_run(self) -> dict[int, Array]:
        """By step, from -1 back. A year's births are shared by the months' shares of spawning, and evenly
        among the reproduction zones."""
        spec, given = self._spec, self._spec.earlier_births
        shares = np.zeros(12)
        for season in reversed(spec.seasons):
            shares[np.array(season.months) - 1] = season.spawning or 0
        if np.isnan(yearly := self._earlier_births.value()).all() and not isinstance(given, list):
            return {}
        births, zones = {}, len(self._spawning_zones)
        for step in range(1 - spec.recruitment_gap_months - len(spec.recruitment_spread), 0):
            listed = given[min(-(step // 12), len(given)) - 1] if isinstance(given, list) else 0.0
            if shares[step % 12] > 0:
                in_month = np.where(np.isnan(yearly), listed, yearly) * shares[step % 12] / shares.sum()
                births[step] = in_month / max(zones, 1) + np.zeros((self._context.runs, zones))
        return births

    def start_year(self) -> None:
        year = self._context.clock.year
        if year == 1:
            self._births |= self._births_before_the_run()
        correlation, (residual_sd, of_residuals) = self._autocorrelation.only(), self.yearly.residual_noise()
        if np.any(residual_sd):
            correlation = np.where(self._sd.only() > 0, correlation, of_residuals)
        self._undrawn.append((year, correlation if year > 1 else 0.0))

    def luck(self) -> Array | float:
        """[run]: the year's multiplier of recruits. The population's own noise has a mean of 1. Without it,
        a fit's residual noise has a median of 1, as its residuals do."""
        sd, residual_sd = self._sd.only(), self.yearly.residual_noise()[0]
        if not self._is_noisy(sd, residual_sd):
            return 1.0
        deviation = self._deviation()
        return np.asarray(np.exp(np.where(sd > 0, sd * deviation - sd**2 / 2, residual_sd * deviation)))

    @remembered
    def _is_noisy(self, sd: Array, residual_sd: Array | float) -> bool:
        return bool(sd.any() or np.any(residual_sd))

    def _deviation(self) -> Array:
        """This year's, from an AR(1) series of variance 1. Nothing is drawn until it is needed."""
        context = self._context
        for year, correlation in self._undrawn:
            shock = randomness.normal(context.seed, context.replicates, *self._traits.place, year)
            self._last_deviation = correlation * self._last_deviation + np.sqrt(1 - correlation**2) * shock
        self._undrawn.clear()
        return self._last_deviation

    def reproduce(self, numbers: Array, spawning_share: float) -> None:
        def eggs() -> Array:
            return np.asarray(sums.weigh(numbers, self._traits.fecundity())[:, self._spawning_zones])

        if isinstance(self._spec.births, str):
            zones, place = self._spec.reproduction_zones, (*self._traits.place, "births")
            scope = self._scope(numbers, lambda by_zone: by_zone[:, self._spawning_zones]).reading(eggs=eggs)
            scope = scope.given(zone=self._spawning_names, spawning_share=np.float64(spawning_share))
            births = scope.checked(scope.value(self._spec.births, place, (len(zones),)), place, 0)
        else:
            births = spawning_share * eggs()
        constant = self._constant_births.value()
        births = np.where(np.isnan(constant), births, constant)
        self._births[self._context.clock.step] = births + np.zeros((len(numbers), len(self._spawning_zones)))

    def note_parents(self, in_cells: Array, zone: Indices) -> None:
        """Remember where this month's births took place, from the parents [run, compartment]."""
        births = np.zeros((len(in_cells), len(self._position)))
        births[:, self._spawning_zones] = self._births[self.clock.step]
        total = sums.sum_into(in_cells, zone, len(self._position))
        self._birthplaces[self.clock.step] = in_cells * (births / np.where(total > 0, total, np.inf))[:, zone]

    def birthplaces(self) -> Array | None:
        """[run, compartment]: where this month's recruits were born, as far as that was noted."""
        step, first = self.clock.step, self._spec.recruitment_gap_months
        self._birthplaces.pop(step - first - len(self._spec.recruitment_spread), None)
        due = [
            self._birthplaces[step - delay] * share
            for delay, share in enumerate(self._spread.value().T[:, :, None], first)
            if step - delay in self._birthplaces
        ]
        return sum(due[1:], due[0]) if due else None

    def recruits(self, numbers: Callable[[], Array]) -> Array | None:
        """[run, zone, class], or None if no births are due. Without a formula there is only class 0."""
        spec, step = self._spec, self._context.clock.step
        self._births.pop(step - spec.recruitment_gap_months - len(spec.recruitment_spread), None)
        if not self._births:
            return None
        due = [
            self._births[step - delay] * share
            for delay, share in enumerate(
                self._arriving(self._spread.value(), self._larval_mortality.value()),
                spec.recruitment_gap_months,
            )
            if step - delay in self._births
        ]
        if not due:
            return None
        shares = self._link_shares(self._link_weights.value())
        sent = sum(due[1:], due[0]).take(self._link_origin, axis=1) * shares
        if isinstance(luck := self.luck(), np.ndarray):
            sent = sent * luck[:, None]
        recruits: Array = sums.sum_into(sent, self._link_target, len(self._position))[:, :, None]
        if spec.recruitment is None:
            return recruits
        in_all_classes = np.zeros((*recruits.shape[:2], self._traits.classes))
        in_all_classes[:, :, :1] = recruits
        return self._overwritten(spec.recruitment, in_all_classes, numbers())

    @remembered
    def _arriving(self, spread: Array, larval_mortality: Array) -> tuple[Array, ...]:
        """For each month of the spread, the share of births [run, reproduction zone] that recruits."""
        return tuple(
            share * np.exp(-larval_mortality * delay / 12)
            for delay, share in enumerate(spread.T[:, :, None], self._spec.recruitment_gap_months)
        )

    @remembered
    def _link_shares(self, weights: Array) -> Array:
        total = sums.sum_into(weights, self._link_origin, len(self._spawning_zones))[:, self._link_origin]
        return np.ascontiguousarray(weights / np.where(total > 0, total, 1))

    def _overwritten(self, formula: str, recruits: Array, numbers: Array) -> Array:
        place = (*self._traits.place, "recruitment")
        scope = self._scope(numbers, lambda by_zone: by_zone[:, :, None])
        scope = scope.given(zone=np.array(self._spec.zones)[:, None], recruits=recruits)
        result = scope.checked(scope.value(formula, place, numbers.shape[1:]), place) + np.zeros_like(numbers)
        if (wrong := numbers + result < 0).any():
            message = f"the formula gave {result.min():g} recruits, which makes a negative abundance."
            raise self._context.failure(place, message, wrong)
        return result

    def _scope(self, numbers: Array, placed: Callable[[Array], Array]) -> Scope:
        """`placed` lays [run, zone] out along the formula's own zone axis."""
        traits = self._traits

        def ssb() -> Array:
            return np.asarray(sums.weigh(numbers, traits.per_fish("ssb")))

        def numbers_of(axes: int, call: Call, cls: Any, zone: Any) -> Array:
            classes = values.positions(cls, traits.classes, call.mask, "population")
            return gather(numbers, axes, located(zone, self._position, "zone of this population"), classes)

        def trait_of(trait: Callable[[], Array], axes: int, call: Call, cls: Any) -> Array:
            return gather(trait(), axes, values.positions(cls, traits.classes, call.mask, "population"))

        functions: dict[str, Callable[..., Any]] = {"numbers": numbers_of}
        for name in ("age", "length", "weight", "maturity", "fecundity"):
            functions[f"{name}_of"] = partial(trait_of, getattr(traits, name))
        scope = Scope(self._context, traits.scope.constants, traits.scope.traits, functions)
        return scope.reading(ssb=lambda: placed(ssb()), total_ssb=lambda: ssb().sum(axis=1))
