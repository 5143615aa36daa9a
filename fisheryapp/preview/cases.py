"""Runs made inside a request, as the cases that simengine.comparison reads. Baselines are kept warm."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import xarray as xr

from fisheryapp.errors import TooSlow
from fisheryapp.fisheries.models import Fishery
from fisheryapp.preview.turns import TOO_SLOW, Turn
from fisheryapp.zones.access import mapped_document
from simengine import registry
from simengine.comparison.cases import Case
from simengine.comparison.status import statuses
from simengine.formats.bundle import Bundle
from simengine.mixed import spec as mixed
from simengine.mixed.checks.plausibility import signs_in_result
from simengine.plausibility import Implausibility
from simengine.request import Margin

WARM_BASELINES = 6
MAX_MONTHS = 1200
MAX_MAP_VALUES = 10_000_000  # months × cells

# What a summary reads, which is far less than a stored run keeps. Anything else costs a further run.
_READ = {
    "population": (
        *("biomass", "ssb_at_spawning", "fishing_mortality"),
        *("catch_weight", "landings_weight", "discards_weight"),
    ),
    "fleet": ("landings_weight", "profit"),
    "strategy": ("landings_weight", "profit", "days_at_sea", "displaced_effort"),
}
SUMMARY_MARGINS = [Margin(table, (by,)) for by, tables in _READ.items() for table in tables]
# In place of profit, where only some populations have a price.
REVENUE_MARGINS = [Margin("revenue", ("population", by)) for by in ("fleet", "strategy")]
EFFORT_MAP = Margin("effort", ("cell",))


@dataclass
class Kept:
    """What has been simulated for a case, by the margins asked for, and what has been read from it."""

    results: dict[tuple[Margin, ...], xr.Dataset] = field(default_factory=dict)
    memo: dict[Hashable, Any] = field(default_factory=dict)


class LiveCase(Case):
    """Use it only during its `turn`."""

    def __init__(self, name: str, inputs: Bundle, turn: Turn, kept: Kept, with_map: bool) -> None:
        super().__init__(name, inputs)
        self.memo = kept.memo
        self._turn, self._results, self._with_map = turn, kept.results, with_map

    @cached_property
    def result(self) -> xr.Dataset:
        document = self.document
        assert isinstance(document, mixed.Fishery)
        months = 12 * self.inputs.years if self.inputs.years else document.months
        cells = len({cell for zone in document.zones for cell in zone.cells})
        if months > MAX_MONTHS or months * cells > MAX_MAP_VALUES:
            raise TooSlow(TOO_SLOW)
        return self._simulated([*SUMMARY_MARGINS, *REVENUE_MARGINS, *[EFFORT_MAP] * self._with_map])

    def recompute(self, margin: Margin) -> xr.Dataset:
        return self._simulated([margin])

    def _simulated(self, margins: Sequence[Margin]) -> xr.Dataset:
        if (key := tuple(margins)) not in self._results:
            request = replace(self.inputs.request(), margins=margins)
            self._results[key] = registry.simulate(self.document, request, self._turn.watch())
        return self._results[key]


class TriedCase(LiveCase):
    """The baseline's inputs, with further measures."""

    def __init__(self, name: str, baseline: LiveCase, turn: Turn, with_map: bool) -> None:
        super().__init__(name, replace(baseline.inputs, scenario=name), turn, Kept(), with_map)
        self._baseline = baseline

    def _judge(self) -> Implausibility | None:
        """If the baseline's inputs are sound then so are these, and only the result can be past belief."""
        assert isinstance(self.document, mixed.Fishery)
        if self._baseline.implausibility or signs_in_result(self.document, self.result):
            return super()._judge()
        return None


def baseline_case(
    fishery: Fishery,
    scenario: str | None,
    years: int | None,
    turn: Turn,
    proposed: mixed.Fishery | None = None,
) -> LiveCase:
    """It is always run and judged as the fishery is stored, as other users' previews share what is kept.

    With `proposed`, that is its document, so that the two sides differ in their scenarios alone.
    """
    stored, name = mapped_document(fishery), scenario or "No scenario"
    kept = _kept_for(fishery.snapshot_id, scenario, 12 * years if years else stored.months)
    case = LiveCase(name, Bundle(stored, scenario, years), turn, kept, with_map=True)
    case.remembered(
        "judged as stored", lambda: (case.implausibility, case.harmful_warnings, statuses([case]))
    )
    return LiveCase(name, Bundle(proposed or stored, scenario, years), turn, kept, with_map=True)


@lru_cache(WARM_BASELINES)
def _kept_for(digest: str, scenario: str | None, months: int) -> Kept:
    """It cannot go stale, as a digest names one content."""
    return Kept()
