"""What a build from landings left out, pooled and achieved. `dataclasses.asdict` makes it JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simengine.formats.places.records import amount_text
from simengine.request import Array

_REASONS = {
    "other_year": "of other years",
    "no_assessment": "of species with no assessment",
    "no_quarter": "with no quarter",
    "unknown": "from unknown places",
    "land": "from rectangles on land",
    "off_grid": "from places off the grid",
    "beyond_assessment": "beyond what the assessment's F can land",
    "unmatched": "under names with no match",
    "no_landings": "where its gear landed none of the stocks",
}
_NAMED = 8


def largest(amounts: Mapping[str, float], unit: str = " t") -> str:
    named = [f"{name} ({amount_text(amount)}{unit})" for name, amount in list(amounts.items())[:_NAMED]]
    return ", ".join(named) + (f" and {len(amounts) - _NAMED:,} more" if len(amounts) > _NAMED else "")


def misplaced(simulated: Array, observed: Array) -> float:
    """The share of the landings that would have to be moved for two tables of one total to agree."""
    return float(abs(simulated - observed).sum() / 2 / observed.sum()) if observed.any() else 0.0


@dataclass(frozen=True)
class Omission:
    """Landings that are not in the fishery. `items` has the tonnes of each year, species or place."""

    reason: str
    tonnes: float
    items: dict[str, float]
    sentence: str

    @classmethod
    def of(cls, reason: str, tonnes: Mapping[str, float]) -> "Omission":
        ranked = sorted(tonnes.items(), key=lambda item: -item[1])
        items = {name: float(amount) for name, amount in ranked if amount > 0}
        total = sum(items.values())
        return cls(
            reason, total, items, f"Left out: {amount_text(total)} t {_REASONS[reason]}: {largest(items)}."
        )


@dataclass(frozen=True)
class Pool:
    """A fleet or a métier (`kind`) that was made of small ones. `members` has the tonnes of each."""

    kind: str
    name: str
    tonnes: float
    members: dict[str, float]


@dataclass(frozen=True)
class EffortUse:
    """The effort table's `total` is what was `used` and what was `left_out`, by reason, in its own unit.

    `unmatched` has the effort of each name with no match, and `landings_without_effort` is in tonnes.
    """

    unit: str
    total: float
    used: float
    left_out: dict[str, float]
    unmatched: dict[str, float]
    landings_without_effort: dict[str, float]

    @property
    def sentence(self) -> str:
        unit = "" if self.unit == "relative" else f" {self.unit}"
        parts = [
            f"{amount_text(amount)} {_REASONS[reason]}"
            + (f" ({', '.join(list(self.unmatched)[:_NAMED])})" if reason == "unmatched" else "")
            for reason, amount in self.left_out.items()
        ]
        rest = f" Left out: {'; '.join(parts)}." if parts else ""
        total, used = amount_text(self.total), amount_text(self.used)
        return f"Of the effort table's {total}{unit}, {used} were used.{rest}"


@dataclass(frozen=True)
class StockRow:
    """`share_of_f` is the modelled fleets' share of F. The rest is `other_fishing_mortality`."""

    name: str
    observed_tonnes: float
    fitted_tonnes: float
    assessment_tonnes: float
    share_of_f: float
    price_per_kg: float | None
    misplaced: float  # among rectangles and seasons
    misplaced_by_metier: float  # among métiers, rectangles and seasons


@dataclass(frozen=True)
class FleetRow:
    name: str
    vessels: int
    days_at_sea: float
    tonnes: float


@dataclass(frozen=True)
class MetierRow:
    name: str
    title: str
    fleet: str
    gear: str
    days_at_sea: float
    observed_tonnes: float
    fitted_tonnes: float


@dataclass(frozen=True)
class Fit:
    """Year 1 against the table, as shares. Each is by season too."""

    worst_metier_error: float  # of any métier's landings of any stock
    misplaced_by_stock: float  # among stocks and rectangles
    misplaced_by_metier: float  # among métiers and rectangles
    misplaced_by_metier_and_stock: float
    effort_misplaced: float | None  # days at sea among métiers and rectangles, against the effort table's


@dataclass(frozen=True)
class Report:
    """`table_tonnes` is the sum of `fitted_tonnes` and of what is `left_out`."""

    choices: dict[str, Any]
    table_tonnes: float
    fitted_tonnes: float
    left_out: list[Omission]
    pooled: list[Pool]
    tonnes_of_another_gear: float  # than the one that their métier is given
    effort: EffortUse | None
    stocks: list[StockRow]
    fleets: list[FleetRow]
    metiers: list[MetierRow]
    fit: Fit
