"""What a run is held against: reference points, and series that were observed."""

from typing import Literal

from simengine.mixed.spec.values import Months
from simengine.schema import Name, Spec, Text, field


class ReferencePoints(Spec):
    """A population's limits and targets. Sizes are of SSB at spawning, and rates of mean F."""

    blim_tonnes: float | None = field(
        None, "Below it, recruitment is impaired.", unit="t", title="Blim", gt=0
    )
    bpa_tonnes: float | None = field(
        None, "Above it, Blim is unlikely to be passed.", unit="t", title="Bpa", gt=0
    )
    msy_btrigger_tonnes: float | None = field(
        None, "Below it, advice cuts F.", unit="t", title="MSY Btrigger", gt=0
    )
    fmsy: float | None = field(
        None, "The F that gives the highest lasting yield.", unit="per year", title="Fmsy", gt=0
    )
    flim: float | None = field(None, "The F that leads to Blim.", unit="per year", title="Flim", gt=0)


class ObservedSeries(Spec):
    """One population's yearly values of a result table, in that table's units."""

    population: str = field(..., "The population that was observed.", refers_to="populations")
    table: Literal[
        "ssb_at_spawning",
        "fishing_mortality",
        "catch_weight",
        "landings_weight",
        "discards_weight",
        "recruits",
    ] = field(..., "What was observed.")
    years: list[int] = field(..., "The years, of the calendar or of the run. They may lie outside the run.")
    values: list[float] = field(..., "One for each year.", minimum=0)
    source: Text = field("", "Where the values come from.")


class ObservedLandings(Months):
    """The modelled fleets' landings of one population in some months of year 1, by ICES rectangle."""

    population: Name = field(..., "The population that was landed.")
    kg: dict[Name, float] = field(..., "The weight landed from each rectangle.", unit="kg", minimum=0)
