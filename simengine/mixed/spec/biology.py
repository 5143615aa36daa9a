"""Populations and their seasons."""

from typing import Annotated, Any, Literal

from pydantic import Field

from simengine.mixed.spec.evidence import ReferencePoints
from simengine.mixed.spec.maps import HabitatMap
from simengine.mixed.spec.recruits import StockRecruitment
from simengine.mixed.spec.values import ByClass, NumberOrFormula, Season, one_of
from simengine.schema import Entity, Month, Name, Text, field

MAX_CLASSES = 1000

ByZone = Annotated[dict[str, ByClass] | Text, one_of("a formula, or values by class for each zone")]
ByRoute = Annotated[
    dict[str, dict[str, ByClass]] | Text,
    one_of("a formula, or shares by class for each origin and destination"),
]
ByEarlierYear = Annotated[
    float | Annotated[list[float], Field(min_length=1, max_length=40)],
    one_of("a number, or a list of up to 40 numbers"),
]
ClassChange = Annotated[
    list[list[float]] | Literal["growth"], one_of("a square table of shares, or 'growth'")
]


def by_class(default: Any, description: str, formula: str, **options: Any) -> Any:
    return field(default, description, formula=formula, per="class", minimum=0, **options)


class PopulationSeason(Season):
    catchability: ByClass | None = by_class(
        None, "Catchability in this season, if it differs from the population's.", "class"
    )
    spawning: list[float] | None = field(
        None, "The share of the year's spawning in each month of the season, if it spawns then.", minimum=0
    )
    class_change: ClassChange | None = field(
        None,
        "For length and stage classes: the share going from each class (row) to each class (column) "
        "every month, or 'growth' to derive it from the growth curve.",
        minimum=0,
    )
    migration: ByRoute = by_class(
        {},
        "The share that moves from one zone to another as the season starts.",
        "migration",
        keys=("zones", "zones"),
    )
    emigration: ByZone = by_class(
        {},
        "The share that leaves the region as the season starts.",
        "class_zone",
        keys=("zones",),
        advanced=True,
    )
    immigration: ByZone = by_class(
        {},
        "The fish that enter the region as the season starts.",
        "class_zone",
        keys=("zones",),
        unit="fish",
        advanced=True,
    )


class Population(Entity):
    species: Text = field("", "The species' name.", advanced=True)
    simulated: bool = field(True, "Untick to leave the population out of runs without deleting it.")

    structure: Literal["age", "length", "stage"] = field("age", "What the classes are.")
    ages: list[float] = field([], "For age classes: the age of each.", unit="years", minimum=0)
    length_classes: list[tuple[float, float]] = field(
        [], "For length classes: the lower and upper length of each.", unit="cm"
    )
    stages: list[Name] = field([], "For stages: the name of each.")
    plus_group: bool = field(True, "The last age class keeps its fish as they grow older.")
    ageing_months: list[Month] = field([1], "The months in which fish move up an age class.", advanced=True)

    growth: ByClass | None = by_class(
        None,
        "Length of each age class or stage, or a growth curve of age.",
        "growth",
        unit="cm",
        title="Length at age",
    )
    age_at_length: ByClass | None = by_class(
        None, "For length classes whose formulas read an age.", "age_at_length", unit="months", advanced=True
    )
    weight_kg: ByClass = by_class(1.0, "Mean weight of a fish.", "weight", unit="kg", title="Weight")
    landings_weight_kg: ByClass | None = by_class(
        None,
        "Mean weight of a fish that is fit to land. Empty means its weight in the stock.",
        "class",
        unit="kg",
        title="Weight in the landings",
        advanced=True,
    )
    discards_weight_kg: ByClass | None = by_class(
        None,
        "Mean weight of a fish in the share discarded. Empty means its weight in the landings.",
        "class",
        unit="kg",
        title="Weight in the discards",
        advanced=True,
    )
    maturity: ByClass = by_class(1.0, "The share that is mature; it counts in spawning biomass.", "maturity")
    f_before_spawning: ByClass = by_class(
        0.0,
        "The share of the year's fishing mortality that comes before spawning. Only SSB reads it.",
        "class",
        maximum=1,
        title="Share of F before spawning",
        advanced=True,
    )
    m_before_spawning: ByClass = by_class(
        0.0,
        "The share of the year's natural mortality that comes before spawning.",
        "class",
        maximum=1,
        title="Share of M before spawning",
        advanced=True,
    )
    fecundity: ByClass = by_class(0.0, "Births per fish over a whole spawning season.", "class")
    natural_mortality: ByClass = by_class(
        0.2,
        "The instantaneous rate M of deaths from other causes than fishing.",
        "class_zone",
        unit="per year",
    )
    other_fishing_mortality: ByClass = by_class(
        0.0, "Fishing mortality from fleets outside the model.", "class_zone", unit="per year", advanced=True
    )
    catchability: ByClass = by_class(
        0.0,
        "Fishing mortality per unit of standard effort (q), before selectivity and targeting.",
        "class",
    )
    catchability_per_cell: bool = field(
        False,
        "Divide catchability by the number of cells in the zone, so crowded fish are easier to catch.",
        advanced=True,
    )
    price: ByClass | None = by_class(
        None, "Price at first sale. Empty means unknown.", "class", unit="per kg"
    )
    discard_share: ByClass = by_class(
        0.0,
        "The share of the fish caught that is usually discarded, as undersized or unwanted. A métier may "
        "have its own.",
        "class",
        maximum=1,
        title="Share discarded",
        advanced=True,
    )
    discard_survival: ByClass = by_class(
        0.0,
        "The share of discarded fish that survives. Assessments count them all as dead.",
        "class",
        maximum=1,
        advanced=True,
    )
    undersized_price: ByClass = by_class(
        0.0,
        "What the share that is usually discarded fetches when a landing obligation brings it ashore.",
        "class",
        unit="per kg",
        advanced=True,
    )

    zones: list[str] = field(
        [], "Where the population lives. Each zone holds its own fish.", refers_to="zones"
    )
    initial_numbers: dict[str, ByClass] | None = by_class(
        None, "The fish in each zone when a run starts.", "class_zone", keys=("zones",), unit="fish"
    )
    seasons: list[PopulationSeason] = field([], "When it spawns, grows and migrates.")
    habitat: list[HabitatMap] = field(
        [],
        "Maps of where the fish prefer to be within each zone, by class and month. The first that applies "
        "holds. With none, they lie evenly.",
        max_length=200,
        advanced=True,
    )
    diffusion_km2_per_year: ByClass | None = by_class(
        None,
        "How fast fish wander between the cells of a zone, toward their habitat. At 0 they stay in their "
        "cell. Empty means that each zone's fish are pooled every month.",
        "class",
        unit="km² per year",
        title="Diffusion",
    )
    dispersal_km: float | None = field(
        None,
        "Recruits settle within this distance of their parents. Empty means anywhere in their habitat.",
        unit="km",
        title="Dispersal of the young",
        ge=0,
        advanced=True,
    )

    stock_recruitment: StockRecruitment | None = field(
        None,
        "Recruits at the first age each January, from past recruitment. It takes the place of births.",
        title="Stock and recruitment",
        advanced=True,
    )
    recruits: float | None = field(
        None,
        "The fish that join the first age each January from year 2, in place of any rule. Forcing can give "
        "each year its own.",
        unit="fish",
        ge=0,
        advanced=True,
    )
    reproduction_zones: list[str] = field([], "Where it spawns.", refers_to="zones")
    recruitment_zones: list[str] = field([], "Where the young join the first class.", refers_to="zones")
    recruitment_links: dict[str, dict[str, float]] | None = field(
        None,
        "For each reproduction zone, the weight of each recruitment zone. Empty means even weights.",
        keys=("zones", "zones"),
        minimum=0,
        advanced=True,
    )
    births: NumberOrFormula | None = field(
        None,
        "Births in each reproduction zone in a spawning month, such as a stock-recruit curve. "
        "Empty means fecundity times numbers times the month's share of spawning.",
        formula="births",
        minimum=0,
        unit="fish",
    )
    recruitment_gap_months: int = field(
        0, "Time from birth to the first recruits.", unit="months", title="Recruitment gap", ge=0, le=240
    )
    earlier_births: ByEarlierYear | None = field(
        None,
        "Births in a year before the run, in all zones, which recruit during it after the gap: one number, "
        "or one for each year going back. Empty means none.",
        minimum=0,
        unit="fish",
        title="Births before the run",
    )
    recruitment_spread: list[float] = field(
        [1.0],
        "The share of a month's births that recruits in each month after the gap.",
        minimum=0,
        max_length=240,
    )
    larval_mortality: NumberOrFormula = field(
        0.0, "Mortality between birth and recruitment.", formula="zone", minimum=0, unit="per year"
    )
    recruitment: Text | None = field(
        None, "A formula that replaces the month's recruits.", formula="recruitment", advanced=True
    )
    recruitment_sd: float = field(
        0.0,
        "Standard deviation of the log of yearly recruitment. 0 means no noise.",
        ge=0,
        le=10,
        advanced=True,
    )
    recruitment_autocorrelation: float = field(
        0.0, "Correlation of that noise from one year to the next.", ge=-1, le=1, advanced=True
    )
    reference_points: ReferencePoints | None = field(
        None, "Limits and targets to judge it by.", advanced=True
    )
    mean_f_classes: tuple[int, int] | None = field(
        None,
        "The first and last class in mean F, from 0. Empty means all.",
        title="Mean F classes",
        advanced=True,
    )

    @property
    def class_count(self) -> int:
        return {"age": len(self.ages), "length": len(self.length_classes), "stage": len(self.stages)}[
            self.structure
        ]
