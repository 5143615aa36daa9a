"""A population between two years, and the year that takes it to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

import numpy as np

from simengine.models.aggregations import spawning
from simengine.models.aggregations.days import IS_RECRUIT, LINEAGE, STEP, TRAITS, Fish, live, rules_of
from simengine.models.aggregations.spawning import BROOD_TRAITS, Brood
from simengine.models.aggregations.spec import YEARS_PER_COLUMN, Aggregations, Pattern
from simengine.randomness import generator
from simengine.request import Indices, Mask

MONTH_ENDS = np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]).tolist()
_PATTERNS = get_args(Pattern)


@dataclass(eq=False)
class Population:
    """Everything that one year hands to the next, just after spawning."""

    adults: Fish
    older_brood: Brood  # recruits as the next year starts
    newer_brood: Brood
    closed: Mask  # [row, column] over the whole grid: what the fishing pattern closed
    width: int
    age: int = 0
    widening_years: int = 0
    pattern: int = -1  # the fishing pattern in force, by its position; -1 before fishing starts
    pattern_years: int = 0

    @classmethod
    def empty(cls, document: Aggregations) -> "Population":
        fish, older, newer = (np.empty((n, 0), np.float32) for n in (TRAITS, BROOD_TRAITS, BROOD_TRAITS))
        closed = np.zeros((document.rows, document.columns), dtype=bool)
        return cls(fish, older, newer, closed, document.initial_columns)

    def census(self) -> Indices:
        """[row, column] over the whole grid."""
        rows, columns = self.closed.shape
        return np.pad(spawning.census(self.adults, (rows, self.width)), ((0, 0), (0, columns - self.width)))

    def lineages(self) -> int:
        groups = (self.adults, self.older_brood, self.newer_brood)
        marks = np.concatenate([group[LINEAGE] for group in groups]).astype(np.int64)
        return int(np.count_nonzero(np.bincount(marks)[1:]))


@dataclass(frozen=True, eq=False)
class Year:
    """What was seen at spawning, and what the year added and took."""

    counts: Indices  # [row, column]
    reserve: Mask
    figures: dict[str, float | tuple[float, float]]


def live_year(
    population: Population, document_in: Callable[[int], Aggregations], seed: int, replicate: int
) -> Year:
    """Advance `population` in place. `document_in(month)` gives the parameters of each month."""
    population.age += 1

    def random(purpose: str) -> np.random.Generator:
        return generator(seed, "aggregations", replicate, population.age, purpose)

    document = document_in(1)
    grounds = spawning.aggregations_in(population.census(), document.detection)
    _widen(population, document)
    reserve = _reserve(population, document, grounds)
    marking = document.straying.first_year
    straying = population.age >= (marking or 1)
    if marking and straying and grounds.any() and not population.lineages():
        spawning.mark_lineages(grounds, population.adults, population.older_brood, population.newer_brood)

    shape = (document.rows, population.width)
    if population.age == 1:
        recruits = spawning.founded(document.founders, shape, random("recruits"))
    else:
        recruits = spawning.recruited(population.older_brood, document.breeding, shape, random("recruits"))
    fish = np.ascontiguousarray(np.hstack([population.adults, recruits]))

    fished = ~reserve[:, : population.width] & (population.pattern >= 0)
    key = random("days").integers(2**64, dtype=np.uint64)
    alive, catch, first_day = fish.shape[1], 0, 1
    for last_day in sorted({*MONTH_ENDS, document.calendar.homing_from - 1}):
        document = document_in(int(np.searchsorted(MONTH_ENDS, last_day)) + 1)
        alive, caught = live(fish, alive, first_day, last_day, key, rules_of(document, fished))
        catch, first_day = catch + caught, last_day + 1
        if straying and first_day == document.calendar.homing_from:
            spawning.stray(fish[:, :alive], document.straying.rate, random("straying"))

    population.adults = fish[:, :alive].copy()
    population.adults[IS_RECRUIT] = 0
    population.older_brood = population.newer_brood
    population.newer_brood = spawning.spawned(population.adults, document.breeding)
    return _observed(population, document, reserve, recruits.shape[1], catch)


def _widen(population: Population, document: Aggregations) -> None:
    expansion = document.expansion
    width = max(population.width, document.initial_columns)
    if expansion.speed == "none" or population.age < expansion.first_year:
        population.widening_years = 0
    elif expansion.speed == "instantaneous":
        width = document.columns
    else:
        population.widening_years += 1
        width += population.widening_years % YEARS_PER_COLUMN[expansion.speed] == 0
    population.width = min(width, document.columns)


def _reserve(population: Population, document: Aggregations, grounds: Indices) -> Mask:
    """Put this year's closures in force. `grounds` are those of the last spawning."""
    fishing = document.fishing
    pattern = _PATTERNS.index(fishing.pattern) if population.age >= fishing.first_year else -1
    years = population.pattern_years + 1 if pattern == population.pattern else 0
    population.pattern, population.pattern_years = pattern, years
    updates, since_update = divmod(years, fishing.update_every) if fishing.update_every else (0, years)
    column = np.arange(document.columns)
    if pattern < 0 or fishing.pattern == "uniform":
        population.closed[:] = False
    elif fishing.pattern == "half-closed":
        population.closed[:] = (column < population.width // 2) != (updates % 2 == 1)
    elif since_update == 0:
        population.closed[:] = (grounds > 0) == (fishing.pattern == "spawning-closed")
    reserve = population.closed.copy()
    if pattern >= 0:
        reserve.flat[fishing.cells] = True
    return reserve & (column < population.width)


def _observed(
    population: Population, document: Aggregations, reserve: Mask, recruits: int, catch: int
) -> Year:
    counts = population.census()
    grounds = spawning.aggregations_in(counts, document.detection)
    steps = population.adults[STEP]
    habitat = document.rows * population.width
    marked = population.age >= (document.straying.first_year or np.inf)
    figures: dict[str, float | tuple[float, float]] = {
        "abundance": (counts[~reserve].sum(), counts[reserve].sum()),
        "catch_number": (catch, 0),
        "recruits": recruits,
        "aggregations": grounds.max(),
        "mean_step": float(steps.mean(dtype=float)) if len(steps) else np.nan,
        "lineages": population.lineages() or (0 if marked else np.nan),
        "spawning_ground_share": np.count_nonzero(grounds) / habitat,
        "closed_share": np.count_nonzero(reserve) / habitat,
        "habitat_area": habitat,
    }
    return Year(counts, reserve, figures)
