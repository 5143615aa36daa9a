"""One population during a run: its fish, and what happens to them before fishing."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from simengine.mixed.biology.compartments import CellsOfZones, WholeZones
from simengine.mixed.biology.movement import Diffusion, Dispersal
from simengine.mixed.biology.recruitment import Recruitment
from simengine.mixed.biology.seasons import Season
from simengine.mixed.biology.spawning import SpawningYear
from simengine.mixed.biology.traits import Traits
from simengine.mixed.runtime import sums
from simengine.mixed.runtime.blocks import otherwise
from simengine.mixed.runtime.caches import remembered
from simengine.mixed.runtime.lazy import read_only
from simengine.mixed.runtime.parameters import Parameters
from simengine.mixed.spec import Grid, Population, Zone
from simengine.request import Array, Mask
from simengine.schema import hints


class Stock:
    """`numbers` and `recruits` are [run, compartment, class], and read-only once the fish have recruited."""

    def __init__(self, spec: Population, parameters: Parameters) -> None:
        self.spec = spec
        self.name = spec.name
        self._context = parameters.scope.context
        self.clock = self._context.clock
        self.traits = traits = Traits(spec, parameters)
        self.compartments = WholeZones(traits)
        self.nobody = traits.nobody  # [1, compartment, class]
        self.swims = False  # from cell to cell
        self._diffusion: Diffusion | None = None
        self._dispersal: Dispersal | None = None
        self._km2_per_year = traits.by_class("diffusion_km2_per_year")
        self._catchability = traits.by_class("catchability")
        self._natural = traits.by_zone_and_class("natural_mortality")
        self._other_fishing = traits.by_zone_and_class("other_fishing_mortality")
        self.added_mortality: Array | None = None  # [run, zone, class] a year, from this month's rules
        place = (*traits.place, "initial_numbers")
        self._initial = traits.per_zone(
            place, spec.initial_numbers or {}, hints(Population, "initial_numbers")
        )
        self._f_before_spawning = traits.by_class("f_before_spawning")
        self._m_before_spawning = traits.by_class("m_before_spawning")
        self._spawning_years: tuple[SpawningYear, ...] = ()  # last year's, if any, and this year's
        self.recruitment = Recruitment(traits, parameters)
        seasons = [Season(season, traits, parameters) for season in spec.seasons]
        # Where seasons overlap, the first listed holds.
        self._season_in = {month: season for season in reversed(seasons) for month in season.spec.months}
        first, last = spec.mean_f_classes or (0, traits.classes - 1)
        self.mean_f_weights: Array = np.zeros((1, traits.classes))
        self.mean_f_weights[:, first : last + 1] = 1 / (last - first + 1)
        self.has_unwanted = False  # whether some of its catch is usually discarded
        self.numbers: Array = np.zeros((0, 0, 0))
        self.recruits: Array | None = None
        self._yearly_recruits: Array | None = None  # [run], in a year that has them
        self._past_ssb: tuple[Array, ...] = ()  # by year, if recruits follow it
        self.recruited_classes = 1 if spec.recruitment is None else traits.classes
        self._unshared: Array | None = None  # numbers made in this month, which nothing else has kept
        self._last_weighed: tuple[Array, Array] | None = None

    def follow_by_cell(self, grid: Grid, zones: Sequence[Zone], swims: bool) -> None:
        """Before the run. Unless its fish swim from cell to cell, they are pooled again every month."""
        self.compartments = cells = CellsOfZones(self.traits, grid, zones, swims)
        self.nobody = read_only(np.zeros((1, len(cells.zone), self.traits.classes)))
        self.swims, self._diffusion = swims, Diffusion(cells)
        if swims and self.spec.dispersal_km is not None:
            self._dispersal = Dispersal(cells, self.spec.dispersal_km)

    def start(self) -> None:
        initial = self._initial() + np.zeros((self._context.runs, 1, 1))
        self.numbers = self.compartments.settled(initial)
        self._shares_of_recruits = self.recruitment.yearly.shares_by_zone(initial)

    def change_class(self) -> None:
        if self.clock.step == 0:
            return
        if self.spec.structure != "age":
            if season := self._season_in.get(self.clock.month):
                self.numbers = season.change_class(self.numbers)
        elif self.clock.month in self.spec.ageing_months:
            aged = np.empty_like(self.numbers)
            aged[:, :, 0] = 0
            aged[:, :, 1:] = self.numbers[:, :, :-1]
            if self.spec.plus_group:
                aged[:, :, -1] += self.numbers[:, :, -1]
            self.numbers = self._unshared = aged

    def migrate(self) -> None:
        season = self._season_in.get(self.clock.month)
        if season and season.spec.first_month == self.clock.month and season.moves_fish:
            self.numbers = self._unshared = season.move(self.numbers, self.compartments)

    def diffuse(self) -> None:
        if self._diffusion:
            self.numbers = self._unshared = self._diffusion.after_a_month(
                self.numbers, self._km2_per_year.only()
            )

    def reproduce(self) -> None:
        season = self._season_in.get(self.clock.month)
        if season and season.spec.spawning:
            share = season.spec.spawning[(self.clock.month - season.spec.first_month) % 12]
            if share > 0:
                self.recruitment.reproduce(self.compartments.by_zone(self.numbers), share)
                if self._dispersal:
                    per_fish = (
                        self.traits.fecundity() if self.spec.births is None else self.traits.per_fish("ssb")
                    )
                    self.recruitment.note_parents(sums.weigh(self.numbers, per_fish), self.compartments.zone)

    def recruit(self) -> None:
        if self.clock.month == 1:
            self._start_recruiting_year()
        recruits = self.recruitment.recruits(lambda: self.compartments.by_zone(self.numbers))
        if (yearly := self._yearly_recruits) is not None:
            recruits = self._with_yearly_recruits(yearly, recruits)
        if recruits is not None:
            recruits = self._settled(recruits)
            if self.numbers is not self._unshared:
                self.numbers = self.numbers.copy()
            self.numbers[:, :, : self.recruited_classes] += recruits
        if yearly is not None and self.clock.step == 0:  # year 1's are among the initial numbers
            counted = self.numbers[:, :, :1] * self._first_class_of(~np.isnan(yearly))
            recruits = counted if recruits is None else recruits + counted
        self.recruits = recruits
        read_only(self.numbers)

    def _settled(self, recruits: Array) -> Array:
        """[run, zone, recruited class] shared among the compartments."""
        cells, settled = self.compartments, self.compartments.settled(recruits)
        if self._dispersal and (parents := self._parents()) is not None:
            shares = self._dispersal.shares(parents, recruits[:, :, 0] > 0)
            settled[:, :, 0] = recruits[:, cells.zone, 0] * shares
        if (
            isinstance(cells, CellsOfZones) and (recruits < 0).any()
        ):  # a formula takes fish from where they are
            taken = np.minimum(recruits, 0) / np.maximum(cells.by_zone(self.numbers), np.finfo(float).tiny)
            settled = np.maximum(settled, 0) + self.numbers * cells.of_their_zones(taken)
        return settled

    def _parents(self) -> Array | None:
        """[run, compartment]: where the month's recruits were born. Yearly ones are the last spawners'."""
        born = self.recruitment.birthplaces()
        if self._yearly_recruits is None:
            return born
        year = self.spawning_year
        spawners = sums.weigh(year.spawners(), year.spawning_weight)
        return np.where(np.isnan(self._yearly_recruits)[:, None], 0 if born is None else born, spawners)

    def _start_recruiting_year(self) -> None:
        recruitment = self.recruitment
        recruitment.start_year()
        if recruitment.yearly.follows_ssb and self._spawning_years:
            self._past_ssb = (*self._past_ssb, self.spawning_year.ssb())
        yearly = recruitment.yearly.this_year(self._ssb_in, recruitment.luck)
        self._yearly_recruits = None if np.isnan(yearly).all() else yearly + np.zeros(self._context.runs)

    def _ssb_in(self, year: int) -> Array:
        """[run]. This year's deaths before spawning are taken to be last year's."""
        if year <= len(self._past_ssb):
            return self._past_ssb[year - 1]
        return self._spawners_now().with_deaths_of(self.spawning_year).ssb()

    def _with_yearly_recruits(self, yearly: Array, from_births: Array | None) -> Array | None:
        """In the runs that have yearly recruits, those take the place of any from births."""
        if from_births is not None:
            from_births = from_births * np.isnan(yearly)[:, None, None]
        if self.clock.month > 1 or self.clock.step == 0:
            return from_births
        by_zone = self._shares_of_recruits[:, :, None] * self._first_class_of(otherwise(yearly, 0.0))
        return by_zone if from_births is None else from_births + by_zone

    def _first_class_of(self, amount: Array | Mask) -> Array:
        """[run] as [run, 1, recruited class]."""
        return np.asarray(amount[:, None, None] * (np.arange(self.recruited_classes) == 0))

    def count_spawners(self) -> None:
        """Start the year's spawning stock from January's fish."""
        self._spawning_years = (*self._spawning_years[-1:], self._spawners_now())

    def _spawners_now(self) -> SpawningYear:
        shares = self._f_before_spawning.only(), self._m_before_spawning.only()
        return SpawningYear.starting(self.numbers, self.traits.per_fish("ssb"), *shares)

    @property
    def spawning_year(self) -> SpawningYear:
        """The latest. Before the first January's recruitment, it is that of the initial numbers."""
        return self._spawning_years[-1] if self._spawning_years else self._spawners_now()

    @property
    def last_spawning_year(self) -> SpawningYear | None:
        """The year before, if its deaths were counted."""
        counted = len(self._spawning_years) > 1 and self._spawning_years[0].months
        return self._spawning_years[0] if counted else None

    def other_deaths(self) -> tuple[Array, Array]:
        """[run, compartment or 1, class]: the yearly rates of outside fishing, and of natural death."""
        natural, added = self._natural.only(), self.added_mortality
        return self._in_compartments(
            self._other_fishing.only(), natural if added is None else natural + added
        )

    @remembered
    def _in_compartments(self, other_fishing: Array, natural: Array) -> tuple[Array, Array]:
        return self.compartments.of_their_zones(other_fishing), self.compartments.of_their_zones(natural)

    def end_month(self, survivors: Array, fishing_rate: Callable[[], Array]) -> None:
        """`fishing_rate` gives the fleets' yearly F [run, class], which is slow and seldom needed."""
        if (year := self._spawning_years[-1]).has_early_deaths:
            year = year.after_month(fishing_rate(), *self.other_deaths())
            self._spawning_years = (*self._spawning_years[:-1], year)
        if not math.isfinite(survivors.sum()):
            message = "the stock has grown beyond any number."
            raise self._context.failure(self.traits.place, message, ~np.isfinite(survivors))
        self.numbers, self._unshared = read_only(survivors), None
        self._last_weighed = self.traits.weight(), self.traits.maturity()

    def catchability(self) -> Array:
        """[run, class]"""
        usual, season = self._catchability.only(), self._season_in.get(self.clock.month)
        return self._seasonal(season.catchability.only(), usual) if season else usual

    @remembered
    def _seasonal(self, own: Array, usual: Array) -> Array:
        return usual if np.isnan(own).all() else otherwise(own, usual)

    def natural_mortality(self) -> Array:
        """[run, compartment or 1, class]: the month's rate of death from all but the modelled fleets."""
        return self._per_month(*self.other_deaths())

    @remembered
    def _per_month(self, other_fishing: Array, natural: Array) -> Array:
        return (natural + other_fishing) / 12

    def total(self, table: str) -> Array:
        """[run]: abundance, biomass or ssb, as of the last month's end, or the latest ssb_at_spawning."""
        if table == "ssb_at_spawning":
            return self.spawning_year.ssb()
        weight, maturity = self._last_weighed or (self.traits.weight(), self.traits.maturity())
        per_fish = weight * maturity if table == "ssb" else weight if table == "biomass" else self.traits.one
        return np.asarray(sums.weigh(self.numbers, per_fish).sum(axis=1))

    @property
    def remembers_catch(self) -> bool:
        return not self._context.history.keys().isdisjoint(("catch_number", "catch_weight"))

    def remember(self, numbers: Array, *tables: str) -> None:
        """Keep results for `past`, if some formula reads them."""
        history = self._context.history
        for table in tables if history else ():
            if table in history:
                by_zone = self.compartments.by_zone(numbers)
                history[table][self.name, self.clock.step] = by_zone, self.traits.per_fish(table)
