"""The document of the SHADYS model. Distances are in cells, and time in years."""

from typing import Literal

from simengine import paths
from simengine.errors import Problem
from simengine.models.common import PlainDocument
from simengine.schema import Spec, field

MAX_SIDE = 200
MAX_YEARS = 100
MAX_UNSUITABILITY = 1e6


class Patches(Spec):
    fragmentation: int = field(
        3,
        "From 1, a single patch, to 6. Each level has four times as many patches, on the same area.",
        ge=1,
        le=6,
        structural=True,
    )
    connective: bool = field(
        True,
        "Good habitat is continuous, around poor patches. Otherwise the patches are the good habitat.",
        structural=True,
    )
    ecotone: int = field(
        2,
        "How far on each side of a patch's edge the two habitats blend.",
        unit="cells",
        ge=0,
        le=20,
        structural=True,
    )
    irregularity: float = field(
        0.0,
        "How far patches are shifted at random: 0 is a regular pattern, and at 1 they can touch.",
        ge=0,
        le=1,
        structural=True,
    )
    layout: int = field(
        0, "Another number shifts the patches differently.", ge=0, le=10**9, structural=True, advanced=True
    )


class Habitat(Spec):
    patches: Patches = field(Patches(), "The generated landscape, used unless a grid is given.")
    grid: list[list[float | None]] | None = field(
        None,
        "Your own map of how poor the bottom is, such as 0 for the best and 1 for the worst, with the "
        "grid's rows and columns. The first row is the top, and an empty cell is land.",
        structural=True,
        minimum=-MAX_UNSUITABILITY,
        maximum=MAX_UNSUITABILITY,
    )
    avoidance: float = field(
        10.0, "How strongly fish leave a poor bottom (beta).", unit="cells²/year", ge=0, le=1e5
    )


class Temperature(Spec):
    mean: float = field(15.0, "Yearly mean in the middle row.", unit="°C", ge=-5, le=40)
    gradient: float = field(0.1, "Rise from each row to the one above.", unit="°C/cell", ge=-10, le=10)
    amplitude: float = field(
        3.5,
        "Seasonal swing on each side of the mean. It is coldest as a year starts.",
        unit="°C",
        ge=0,
        le=30,
    )
    optimum: float = field(15.0, "The temperature that the fish prefer.", unit="°C", ge=-5, le=40)
    attraction: float = field(
        0.0,
        "How strongly fish follow that temperature (delta). At 0 they do not migrate.",
        unit="cells²/year/°C²",
        ge=0,
        le=1e5,
    )


class Movement(Spec):
    diffusion: float = field(20.0, "Random movement (D).", unit="cells²/year", ge=0, le=1e5)
    crowding: float = field(
        0.1, "How strongly fish leave crowded cells (k). It adds k gamma N^gamma to diffusion.", ge=0, le=1e4
    )
    crowding_exponent: float = field(
        1.0, "The shape of that response to the density N (gamma).", gt=0, le=3, advanced=True
    )


class Growth(Spec):
    asymptotic_length: float = field(100.0, "Von Bertalanffy's L-infinity.", unit="cm", gt=0, le=3000)
    rate: float = field(0.2, "Von Bertalanffy's k.", unit="1/year", gt=0, le=20)
    age_at_zero_length: float = field(0.0, "Von Bertalanffy's t0.", unit="years", ge=-20, le=20)
    weight_factor: float = field(1e-5, "The a of weight = a length^b, in kg and cm.", gt=0, le=10)
    weight_exponent: float = field(3.0, "The b of weight = a length^b.", gt=0, le=5)


class Cohort(Spec):
    recruits_per_cell: float = field(
        1.0, "Mean density at recruitment. Better habitat gets more.", unit="fish", ge=1e-6, le=1e9
    )
    recruitment_age: float = field(0.5, "Age of the cohort as the run starts.", unit="years", ge=0, le=50)
    natural_mortality: float = field(0.2, "Natural mortality (M).", unit="1/year", ge=0, le=20)


class Fleet(Spec):
    vessels: float = field(
        1000, "Rounded to whole vessels, and at most 100,000.", unit="vessels", ge=0, le=100_000
    )
    fishing_power: float = field(
        10.0,
        "Fishing mortality that one vessel adds to its cell, for fully selected fish.",
        unit="1/year",
        ge=0,
        le=1e5,
    )
    half_catch_length: float = field(25.0, "Length at which selectivity is a half.", unit="cm", gt=0, le=3000)
    selectivity_exponent: float = field(6.0, "How sharply selectivity rises with length.", gt=0, le=50)
    search: float = field(
        0.0,
        "Share of the sea that a vessel assesses each step, before it fishes the densest cell seen (alpha). "
        "0 is fishing at random, and 1 is perfect knowledge.",
        ge=0,
        le=1,
    )
    sharing: bool = field(
        False, "Searching vessels pool what they see, and all fish the best cell found.", structural=True
    )


class Reserve(Spec):
    share: float = field(0.0, "Share of the sea closed around the centre of the grid.", ge=0, le=1)
    shape: Literal["disc", "square"] = field("disc", "The shape of that central reserve.", structural=True)
    cells: list[int] = field(
        [], "Further cells closed, numbered from 0, row by row from the bottom left.", structural=True
    )
    edge_width: float = field(
        5.0,
        "Effort this near a closed cell is reported as effort along the edge.",
        unit="cells",
        ge=1,
        le=MAX_SIDE,
        structural=True,
        advanced=True,
    )


class Shadys(PlainDocument):
    model: Literal["shadys"] = field("shadys", "The model that runs this document.")
    years: int = field(
        15, "How long the cohort is followed, at most 100.", unit="years", ge=1, le=MAX_YEARS, structural=True
    )
    rows: int = field(100, "Height of the grid, 2 to 200.", unit="cells", ge=2, le=MAX_SIDE, structural=True)
    columns: int = field(
        100, "Width of the grid, 2 to 200.", unit="cells", ge=2, le=MAX_SIDE, structural=True
    )
    steps_per_month: int = field(
        6, "Time steps in a month, at most 30.", unit="steps", ge=1, le=30, structural=True, advanced=True
    )
    habitat: Habitat = field(Habitat(), "The bottom.")
    temperature: Temperature = field(Temperature(), "A gradient that moves with the seasons.")
    movement: Movement = field(Movement(), "How fish spread.")
    cohort: Cohort = field(Cohort(), "The one cohort that is followed.")
    growth: Growth = field(Growth(), "Length and weight at age.")
    fleet: Fleet = field(Fleet(), "The vessels, each of which fishes one cell a step.")
    reserve: Reserve = field(Reserve(), "Where no vessel fishes.")


def errors(document: Shadys) -> list[Problem]:
    problems = []
    size = document.rows * document.columns
    if outside := [cell for cell in document.reserve.cells if not 0 <= cell < size]:
        message = f"There is no cell {outside[0]}: the grid's cells are 0 to {size - 1}."
        problems.append(Problem("/reserve/cells", message))
    if document.habitat.grid is not None and (message := _grid_fault(document, document.habitat.grid)):
        problems.append(Problem(paths.join("habitat", "grid"), message))
    return problems


def _grid_fault(document: Shadys, grid: list[list[float | None]]) -> str:
    if len(grid) != document.rows:
        return f"The map has {len(grid)} rows, but 'rows' is {document.rows}."
    for number, row in enumerate(grid, 1):
        if len(row) != document.columns:
            return f"Row {number} of the map has {len(row)} cells, but 'columns' is {document.columns}."
        for column, value in enumerate(row, 1):
            if value is not None and abs(value) > MAX_UNSUITABILITY:
                return f"Row {number}, column {column} of the map is beyond ±{MAX_UNSUITABILITY:,.0f}."
    return "The map is all land." if all(value is None for row in grid for value in row) else ""


def warnings(document: Shadys) -> list[Problem]:
    problems = []
    if document.fleet.sharing and document.fleet.search == 0:
        problems.append(Problem("/fleet/sharing", "Vessels that do not search have nothing to share."))
    finest = 2 ** (document.habitat.patches.fragmentation - 1) * 2.5
    if document.habitat.grid is None and min(document.rows, document.columns) < finest:
        message = "At this level, patches are smaller than a cell of this grid, and some are lost."
        problems.append(Problem("/habitat/patches/fragmentation", message))
    return problems
