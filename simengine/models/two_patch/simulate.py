"""Run a request, and record its tables at the end of each half-year."""

import numpy as np
import xarray as xr

from simengine.exhibits import attach
from simengine.models.common import Recorder, Settings
from simengine.models.two_patch.dynamics import HALVES, ZONES, Half, Pair, Year, batch_size, years_of
from simengine.models.two_patch.exhibits import exhibits
from simengine.models.two_patch.spec import TwoPatch
from simengine.request import Array, Margin, Progress, RunRequest
from simengine.results import assemble
from simengine.tables import Table, finest_margins

TABLES = {
    "abundance": Table("Abundance", "fish", "last", ("zone",)),
    "biomass": Table("Biomass", "kg", "last", ("zone",)),
    "ssb": Table("Spawning stock biomass", "kg", "last", ("zone",)),
    "recruits": Table("Recruits", "fish", "sum", ("zone",)),
    "catch_weight": Table("Catch", "kg", "sum", ("zone",)),
    "catch_number": Table("Catch in numbers", "fish", "sum", ("zone",)),
    "quota": Table("Quota, with any carry-over", "fish", "sum", ("zone",)),
    "collapsed": Table("Chance of having collapsed", "1", "last", ()),
}
USUAL_MARGINS = finest_margins(TABLES)


def prepared(document: TwoPatch, request: RunRequest) -> tuple[Settings[TwoPatch], Recorder, int]:
    """The settings, an empty recorder and the number of years; or an InputError."""
    settings = Settings(document, request)
    settings.refuse_forcing("/start")
    settings.refuse_months_after(HALVES)
    years = request.years or settings.document.years
    return settings, Recorder(request, TABLES, USUAL_MARGINS, {"zone": len(ZONES)}, years * HALVES), years


def simulate(document: TwoPatch, request: RunRequest, progress: Progress) -> xr.Dataset:
    settings, recorder, years = prepared(document, request)
    replicates = request.replicate_numbers
    for runs, batch in settings.batches(batch_size(years)):
        before: Array = np.zeros(batch.runs)
        for index, (year, collapsed) in enumerate(years_of(batch, years, request.seed, replicates[runs])):
            for step, (half, lost) in enumerate(((year.first, before), (year.second, collapsed * 1.0))):
                _record(recorder, runs, index * HALVES + step, year, half)
                recorder.record("collapsed", runs, index * HALVES + step, lost)
            before = lost
            progress((runs.start + batch.runs * (index + 1) / years) / request.runs)
    result = assemble(
        document, request, TABLES, recorder.recorded, {"zone": list(ZONES)}, years * HALVES, HALVES
    )
    if request.margins is None and request.runs == 1:
        year_ends = recorder.recorded[Margin("abundance", ("zone",))][0, 1::HALVES]
        return attach(result, exhibits(settings.of_run(0), year_ends, request.seed))
    return result


def _record(recorder: Recorder, runs: slice, step: int, year: Year, half: Half) -> None:
    by_zone: dict[str, Pair] = {
        "abundance": half.fish,
        "biomass": half.fish,
        "ssb": (year.spawners, 0.0),
        "recruits": half.recruits,
        "catch_weight": half.catch,
        "catch_number": half.catch,
        "quota": half.quota,
    }
    for table in recorder.wanted & by_zone.keys():
        values = np.empty((len(ZONES), len(year.spawners)))
        values[0], values[1] = by_zone[table]
        if TABLES[table].units == "kg":
            values *= half.rates.fish_weight_kg
        recorder.record(table, runs, step, values.T)
