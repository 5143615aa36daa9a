"""The reference points that a population is judged by: its own, or else those that we work out."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from simengine.comparison.cases import Case
from simengine.comparison.relevance import inputs_fingerprint
from simengine.conditioning.advice_rules import OURS
from simengine.conditioning.equilibrium import own_reference_points
from simengine.errors import InputError
from simengine.mixed.spec.evidence import ReferencePoints
from simengine.schema import Document

SPAWNING_STOCK, MORTALITY = "ssb_at_spawning", "fishing_mortality"
# For each table, the points that bound it, the gravest first.
FIELDS = {
    SPAWNING_STOCK: {"Blim": "blim_tonnes", "Bpa": "bpa_tonnes", "MSY Btrigger": "msy_btrigger_tonnes"},
    MORTALITY: {"Flim": "flim", "Fmsy": "fmsy"},
}
BLIM_SHARE = 0.2  # of the unfished SSB: a common stand-in, and an assumption
OUR_POINTS = (
    "Our points are worked out by Halieus, as the fishery gives none, and are not agreed values. They hold "
    "at equilibrium, under year 1's pattern of fishing. Our Blim is a fifth of the unfished spawning stock, "
    "and F0.1 stands in where there is no Fmsy."
)
BUILT_POINTS = (
    "Our points were worked out by Halieus as it built the fishery, and are not agreed values. The "
    "population's description says how. If you give agreed ones, take that sentence out."
)


@dataclass(frozen=True)
class Points:
    """By name: `sizes` in tonnes of SSB at spawning, and `rates` of mean F a year.

    They are `ours` if Halieus worked them out, and then `note` says how.
    """

    sizes: dict[str, float]
    rates: dict[str, float]
    ours: bool = False
    note: str = ""

    @classmethod
    def of(cls, points: ReferencePoints | None) -> "Points | None":
        sizes, rates = (
            {name: value for name, key in fields.items() if (value := getattr(points, key, None))}
            for fields in FIELDS.values()
        )
        return cls(sizes, rates) if sizes or rates else None

    def on(self, table: str) -> dict[str, float]:
        return {SPAWNING_STOCK: self.sizes, MORTALITY: self.rates}.get(table, {})


def given_points(case: Case, population: str) -> Points | None:
    stocks = getattr(case.document, "populations", ())
    stock = next((each for each in stocks if each.name == population), None)
    if stock is None or (points := Points.of(stock.reference_points)) is None:
        return None
    # A build from an assessment fills in points of ours, and says so in the description alone.
    return replace(points, ours=True, note=BUILT_POINTS) if OURS in stock.description else points


def points_of(baseline: Case, population: str) -> Points | None:
    """Every scenario is held against the baseline's points, so that all are judged alike."""
    return given_points(baseline, population) or baseline.remembered(
        ("our points", population), lambda: _our_points(baseline, population)
    )


def _our_points(case: Case, population: str) -> Points | None:
    """They take a run of their own, and are the same after any edit of measures or scenarios."""
    status_quo = case.remembered("status quo", lambda: inputs_fingerprint(case.document.given(), ()))
    return _worked_out(_Keyed(status_quo, case.document), population)


@dataclass(frozen=True)
class _Keyed:
    fingerprint: str
    document: Document = field(compare=False)


@lru_cache(64)
def _worked_out(status_quo: _Keyed, population: str) -> Points | None:
    try:
        own = own_reference_points(status_quo.document, population)
    except InputError:  # as for a population by length, or one that nobody fishes
        return None
    blim = own.unfished_ssb_tonnes and BLIM_SHARE * own.unfished_ssb_tonnes
    sizes = {name: size for name, size in (("Blim", blim), ("Bmsy", own.bmsy_tonnes)) if size}
    rates = {"Fmsy": own.fmsy} if own.fmsy else {"F0.1": own.f01} if own.f01 else {}
    return Points(sizes, rates, ours=True, note=OUR_POINTS) if sizes or rates else None
