"""The reference points that a population is judged by: its own, or else those that we work out."""

from dataclasses import dataclass

from simengine.comparison.cases import Case
from simengine.mixed.spec.evidence import ReferencePoints

SPAWNING_STOCK, MORTALITY = "ssb_at_spawning", "fishing_mortality"
# For each table, the points that bound it, the gravest first.
FIELDS = {
    SPAWNING_STOCK: {"Blim": "blim_tonnes", "Bpa": "bpa_tonnes", "MSY Btrigger": "msy_btrigger_tonnes"},
    MORTALITY: {"Flim": "flim", "Fmsy": "fmsy"},
}


@dataclass(frozen=True)
class Points:
    """By name: `sizes` in tonnes of SSB at spawning, and `rates` of mean F a year.

    They are `ours` if Halieus worked them out, as the fishery gives the population none.
    """

    sizes: dict[str, float]
    rates: dict[str, float]
    ours: bool = False

    @classmethod
    def of(cls, points: ReferencePoints | None, ours: bool = False) -> "Points | None":
        sizes, rates = (
            {name: value for name, field in fields.items() if (value := getattr(points, field, None))}
            for fields in FIELDS.values()
        )
        return cls(sizes, rates, ours) if sizes or rates else None

    def on(self, table: str) -> dict[str, float]:
        return {SPAWNING_STOCK: self.sizes, MORTALITY: self.rates}.get(table, {})


def given_points(case: Case, population: str) -> Points | None:
    stocks = getattr(case.document, "populations", ())
    return Points.of(next((each.reference_points for each in stocks if each.name == population), None))


def points_of(baseline: Case, population: str) -> Points | None:
    """Every scenario is held against the baseline's points, so that all are judged alike."""
    return given_points(baseline, population)
