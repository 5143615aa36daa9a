"""The mixed-fishery document: the one statement of what a fishery can hold."""

from typing import Literal

from simengine.errors import InputError, Problem
from simengine.mixed.spec.biology import Population, PopulationSeason
from simengine.mixed.spec.evidence import ObservedLandings, ObservedSeries
from simengine.mixed.spec.fishing import Fleet, Gear, Metier, MetierSeason, Practice, Strategy
from simengine.mixed.spec.measures import MEASURE_KINDS, AnyMeasure, Measure
from simengine.mixed.spec.origin import LostScript
from simengine.mixed.spec.space import Grid, Port, Zone
from simengine.names import COLLECTIONS
from simengine.schema import MAX_YEARS, Document, Name, Scenario, Text, field

__all__ = [
    "COLLECTIONS",
    "MEASURE_KINDS",
    "MIXINGS",
    "Fishery",
    "Fleet",
    "Gear",
    "Grid",
    "LostScript",
    "Measure",
    "Metier",
    "MetierSeason",
    "MixedScenario",
    "Population",
    "PopulationSeason",
    "Port",
    "Practice",
    "Strategy",
    "Zone",
    "with_mixing",
]

MIXINGS = {
    "cell": "By cell: fishing meets only the fish of the cells that it covers",
    "zone": "By zone: fishing meets all the fish of a zone",
}


class MixedScenario(Scenario):
    measures: list[str] = field(
        [], "The measures in force, in the order in which they apply.", refers_to="measures"
    )


class Fishery(Document):
    model: Literal["mixed"] = field("mixed", "The model that runs this document.")
    grid: Grid = field(..., "The region, as a regular grid of longitude and latitude.")
    mixing: Literal["zone", "cell"] = field(
        "cell", "Whether fishing meets all the fish of a zone, or only those in the cells it covers."
    )
    months: int = field(
        120, "The length of a run, unless the run says otherwise.", unit="months", ge=1, le=12 * MAX_YEARS
    )
    start_year: int | None = field(
        None,
        "The calendar year of a run's year 1. Empty means that years only count from 1.",
        ge=1800,
        le=3000,
    )
    observations: list[ObservedSeries] = field([], "Series that a hindcast is drawn over.")
    observed_landings: list[ObservedLandings] = field(
        [], "The maps of landings that the fishery was fitted to. Runs do not read them.", advanced=True
    )
    currency: Text = field("EUR", "The unit of prices and costs.", max_length=20, advanced=True)
    discount_rate: float = field(0.0, "For net present value.", unit="per year", ge=0, le=1, advanced=True)
    parameters: dict[Name, float] = field(
        {}, 'Named numbers that formulas read with parameter("name").', advanced=True
    )
    assumed_mixing: Literal["zone", "cell"] | None = field(
        None, "The mixing that an import had to assume. Runs say so until this is removed or mixing changes."
    )
    lost_scripts: list[LostScript] = field(
        [], "The Java rules, plans and pre-scripts that an import left out. Runs name those not dismissed."
    )
    display_names: dict[Text, dict[Name, Name]] = field(
        {}, 'What pages call entities, by collection and name: {"gears": {"O": "Otter trawl"}}.'
    )

    zones: list[Zone] = field([], "Sets of cells, for populations, métiers and measures alike.")
    ports: list[Port] = field([], "Where fleets sail from.")
    populations: list[Population] = field([], "The fish, one for each stock.")
    gears: list[Gear] = field([], "The fishing gears.")
    metiers: list[Metier] = field([], "Ways of fishing: a gear, grounds and targets.", title="Métiers")
    fleets: list[Fleet] = field([], "Groups of like vessels.")
    strategies: list[Strategy] = field([], "Yearly patterns of métiers that vessels follow.")
    measures: list[AnyMeasure] = field([], "Measures and behaviours that scenarios can put in force.")
    scenarios: list[MixedScenario] = field([], "The cases to compare.")  # type: ignore[assignment]

    @property
    def mixing_is_assumed(self) -> bool:
        return self.assumed_mixing == self.mixing


def with_mixing(document: Document, mixing: str | None) -> Document:
    """The document with its mixing chosen, or as it is for None."""
    if mixing is None:
        return document
    if not isinstance(document, Fishery):
        raise InputError(
            f"Only a mixed fishery has a mixing to choose, and this model is '{document.model}'."
        )
    if mixing not in MIXINGS:
        raise InputError(Problem("/mixing", f"Mixing is by cell or by zone, not '{mixing}'."))
    if document.mixing == mixing and document.assumed_mixing is None:
        return document
    chosen = {name: value for name, value in document.given().items() if name != "assumed_mixing"}
    return Fishery.model_validate(chosen | {"mixing": mixing})
