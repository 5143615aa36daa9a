"""The document of the spawning aggregations model. The defaults are West's (2010) Table 3.1."""

from typing import Literal

from simengine.errors import Problem
from simengine.models.common import PlainDocument
from simengine.schema import MAX_YEARS, Spec, field

DAYS = 365
MAX_SIDE = 200
MAX_FISH = 5_000_000
YEARS_PER_COLUMN = {"fast": 1, "medium": 5, "slow": 10}

Pattern = Literal["uniform", "spawning-closed", "feeding-closed", "half-closed"]

_SINCE_FOUNDING = (
    "Years count from the founding of the population, through every run that this one continues."
)


class Founders(Spec):
    number: int = field(
        50_000,
        "Recruits in the first year, with random positions and breeding sites. At most 1,000,000.",
        unit="fish",
        ge=1,
        le=1_000_000,
        structural=True,
    )
    step: float = field(2.0, "Their mean daily step (d), which then evolves.", unit="cells", ge=0, le=50)


class Calendar(Spec):
    competition_from: int = field(
        26,
        "First day on which adults compete for food. Recruits compete from day 1.",
        unit="day",
        ge=1,
        le=DAYS,
        structural=True,
    )
    settling_from: int = field(
        101, "First day of short steps on the feeding grounds.", unit="day", ge=1, le=DAYS, structural=True
    )
    homing_from: int = field(
        266,
        "First day of the spawning migration, which ends competition. Fish spawn on day 365.",
        unit="day",
        ge=2,
        le=DAYS,
        structural=True,
    )


class Movement(Spec):
    navigation_error: float = field(
        0.125, "Standard deviation of a homing fish's bearing (n).", unit="radians", ge=0, le=10
    )
    settled_step: float = field(
        0.2, "Longest mean step of a fish that has settled, or reached its site.", unit="cells", ge=0, le=50
    )
    approach_step: float = field(
        1.0, "Longest mean step of a fish approaching its site.", unit="cells", ge=0, le=50, advanced=True
    )
    approach_distance: float = field(
        5.0, "A homing fish slows down this near its site.", unit="cells", ge=0, le=MAX_SIDE, advanced=True
    )
    arrival_distance: float = field(
        1.0, "A homing fish has arrived this near its site.", unit="cells", ge=0, le=MAX_SIDE, advanced=True
    )


class Mortality(Spec):
    survival: float = field(0.6, "Share that survive a year's background mortality (lambda).", ge=0, le=1)
    movement: float = field(0.0004, "Chance of dying per cell swum (gamma).", unit="1/cell", ge=0, le=1)
    crowding: float = field(
        0.0024,
        "Daily chance of dying, per squared number of competitors in the cell (mu).",
        unit="1/day",
        ge=0,
        le=1,
    )
    crowding_limit: float = field(
        0.04, "Greatest daily chance of dying from crowding.", unit="1/day", ge=0, le=1
    )


class Breeding(Spec):
    radius: float = field(1.0, "Spawners this near count as neighbours (r).", unit="cells", gt=0, le=10)
    ricker_a: float = field(
        0.2, "A spawner with N neighbours leaves N exp(a (1 - N / b)) recruits, rounded down.", ge=0, le=5
    )
    ricker_b: float = field(8.0, "The b of that curve, which peaks at b / a neighbours.", gt=0, le=1000)
    recruit_spread: float = field(
        5.0,
        "Standard deviation of where recruits appear around their site (sigma r).",
        unit="cells",
        ge=0,
        le=MAX_SIDE,
    )
    site_spread: float = field(
        0.5,
        "Standard deviation of a fish's breeding site around its birthplace (sigma b).",
        unit="cells",
        ge=0,
        le=MAX_SIDE,
    )
    step_spread: float = field(
        0.2,
        "Standard deviation of a fish's mean step around its mother's (sigma m).",
        unit="cells",
        ge=0,
        le=10,
    )


class Detection(Spec):
    fish_per_cell: int = field(
        3, "Fewest spawners in a cell of a spawning ground.", unit="fish", ge=1, le=1000, structural=True
    )
    adjoining_cells: int = field(
        2,
        "Fewest such cells, touching by a side or a corner, that make an aggregation.",
        unit="cells",
        ge=1,
        le=1000,
        structural=True,
    )


class Expansion(Spec):
    initial_columns: int | None = field(
        None,
        "Width of the habitat at first, from the left edge. Empty means the whole grid.",
        unit="cells",
        ge=5,
        le=MAX_SIDE,
        structural=True,
    )
    speed: Literal["none", "instantaneous", "fast", "medium", "slow"] = field(
        "none",
        "How the habitat widens to the whole grid: at once, or by a column every year (fast), "
        "5 years (medium) or 10 years (slow).",
        structural=True,
    )
    first_year: int = field(1, f"When the widening starts. {_SINCE_FOUNDING}", ge=1, structural=True)


class Fishing(Spec):
    pressure: float = field(
        0.0, "Share of the fish in open cells that fishing alone would take in a year (F).", ge=0, le=1
    )
    pattern: Pattern = field(
        "uniform",
        "What is closed: nothing, the spawning grounds, all but the spawning grounds, or half the habitat.",
        structural=True,
    )
    update_every: int = field(
        0,
        "How often the spawning grounds are surveyed again, or the closed half changes sides. 0 means never.",
        unit="years",
        ge=0,
        le=MAX_YEARS,
    )
    first_year: int = field(1, f"When fishing and closures start. {_SINCE_FOUNDING}", ge=1, structural=True)
    cells: list[int] = field(
        [], "Further cells closed, numbered from 0, row by row from the bottom left.", structural=True
    )


class Straying(Spec):
    rate: float = field(
        0.0, "Yearly chance that a fish adopts its nearest neighbour's breeding site.", ge=0, le=1
    )
    first_year: int | None = field(
        None,
        "When each aggregation is marked as a lineage and straying starts. Empty means no lineages, "
        f"and straying from the start. {_SINCE_FOUNDING}",
        ge=2,
        structural=True,
    )


class Aggregations(PlainDocument):
    model: Literal["aggregations"] = field("aggregations", "The model that runs this document.")
    years: int = field(50, "Length of a run.", unit="years", ge=1, le=MAX_YEARS, structural=True)
    rows: int = field(100, "Height of the grid, 5 to 200.", unit="cells", ge=5, le=MAX_SIDE, structural=True)
    columns: int = field(
        100, "Width of the grid, 5 to 200.", unit="cells", ge=5, le=MAX_SIDE, structural=True
    )
    founders: Founders = field(Founders(), "The first fish, unless the run continues another.")
    calendar: Calendar = field(Calendar(), "The seasons of a fish's year.", advanced=True)
    movement: Movement = field(Movement(), "The daily random walk, and homing.")
    mortality: Mortality = field(Mortality(), "Natural deaths.")
    breeding: Breeding = field(Breeding(), "Spawning success, and what recruits inherit.")
    detection: Detection = field(Detection(), "What counts as an aggregation.", advanced=True)
    expansion: Expansion = field(Expansion(), "New habitat opening to the right.")
    fishing: Fishing = field(Fishing(), "Fishing and reserves.")
    straying: Straying = field(Straying(), "Fish that learn another breeding site.")

    @property
    def initial_columns(self) -> int:
        return self.expansion.initial_columns or self.columns


def errors(document: Aggregations) -> list[Problem]:
    problems = []
    if document.initial_columns > document.columns:
        message = f"The habitat cannot be wider than the grid's {document.columns} columns."
        problems.append(Problem("/expansion/initial_columns", message))
    if document.calendar.settling_from > document.calendar.homing_from:
        message = f"Fish must settle by the start of homing, day {document.calendar.homing_from}."
        problems.append(Problem("/calendar/settling_from", message))
    size = document.rows * document.columns
    if outside := [cell for cell in document.fishing.cells if not 0 <= cell < size]:
        message = f"There is no cell {outside[0]}: the grid's cells are 0 to {size - 1}."
        problems.append(Problem("/fishing/cells", message))
    return problems


def warnings(document: Aggregations) -> list[Problem]:
    problems = []
    fishing = document.fishing
    if fishing.pattern in ("spawning-closed", "feeding-closed") and fishing.first_year == 1:
        message = (
            "A new population has no spawning grounds in year 1. Start fishing later, "
            "or start the run from the end of another."
        )
        problems.append(Problem("/fishing/first_year", message))
    if document.expansion.speed != "none" and document.initial_columns == document.columns:
        message = "The habitat already fills the grid, so it cannot widen."
        problems.append(Problem("/expansion/initial_columns", message))
    return problems
