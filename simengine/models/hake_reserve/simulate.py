"""Run a request, and record its tables at the end of each step."""

import numpy as np
import xarray as xr

from simengine.exhibits import attach
from simengine.models.common import Recorder, Settings
from simengine.models.hake_reserve.dynamics import MAX_EFFORT_FACTOR, Projection, Step
from simengine.models.hake_reserve.exhibits import exhibits
from simengine.models.hake_reserve.spec import STEPS, HakeReserve
from simengine.models.hake_reserve.stock import ZONES
from simengine.request import Array, Progress, RunRequest
from simengine.results import assemble
from simengine.tables import Table, finest_margins

_STOCK = ("class", "zone")
TABLES = {
    "abundance": Table("Abundance", "fish", "last", _STOCK),
    "biomass": Table("Biomass", "kg", "last", _STOCK),
    "ssb": Table("Spawning stock biomass", "kg", "last", _STOCK),
    "recruits": Table("Recruits", "fish", "sum", ("zone",)),
    "catch_weight": Table("Catch", "kg", "sum", _STOCK),
    "catch_number": Table("Catch in numbers", "fish", "sum", _STOCK),
    "fishing_multiplier": Table("Fishing mortality multiplier", "1", "mean", ("zone",), False, ("zone",)),
}
USUAL_MARGINS = finest_margins(TABLES)

_BATCH = 256  # bounds the memory that solving for the equilibrium takes


def prepared(document: HakeReserve, request: RunRequest) -> tuple[Settings[HakeReserve], Recorder, int]:
    """The settings, an empty recorder and the number of years; or an InputError."""
    settings = Settings(document, request)
    settings.refuse_forcing("/management/first_year_loss", "/inshore/area_share")
    settings.refuse_months_after(STEPS)
    years = request.years or settings.document.years
    sizes = {"class": len(settings.document.classes), "zone": len(ZONES)}
    return settings, Recorder(request, TABLES, USUAL_MARGINS, sizes, years * STEPS), years


def simulate(document: HakeReserve, request: RunRequest, progress: Progress) -> xr.Dataset:
    settings, recorder, years = prepared(document, request)
    extinct = short = 0
    for runs, batch in settings.batches(_BATCH):
        projection = Projection(batch)
        extinct += int((projection.steps[-1].flows.fish.sum((1, 2)) == 0).sum())
        for year in range(years):
            steps = projection.steps + projection.advance()
            for step in range(STEPS):
                for table in recorder.wanted:
                    values = _values(table, steps[step + 1 : step + 1 + STEPS])
                    recorder.record(table, runs, year * STEPS + step, values)
            progress((runs.start + batch.runs * (year + 1) / years) / request.runs)
        short += int((projection.effort_factor >= MAX_EFFORT_FACTOR).sum())
    troubles = {
        "the stock cannot replace itself at the starting level of fishing, so it starts extinct": extinct,
        f"even {MAX_EFFORT_FACTOR} times the effort does not give the first year's target catch": short,
    }
    notes = [f"In {count} of {request.runs} runs, {text}." for text, count in troubles.items() if count]
    coordinates = {"class": np.arange(len(settings.document.classes)), "zone": list(ZONES)}
    result = assemble(
        document, request, TABLES, recorder.recorded, coordinates, years * STEPS, STEPS, (), notes
    )
    if request.margins is None and request.runs == 1:
        return attach(result, exhibits(settings.of_run(0)))
    return result


def _values(table: str, past_year: list[Step]) -> Array:
    """[run, *the table's dimensions] in the last of these steps. SSB is what spawned in all of them."""
    stock, flows, recruits, effort = past_year[-1]
    if table == "fishing_multiplier":
        return effort
    if table == "recruits":
        return recruits[:, None] * (np.arange(len(ZONES)) == stock.nursery)
    if table == "ssb":
        return np.sum([step.flows.spawners * step.stock.weight_kg for step in past_year], 0).swapaxes(1, 2)
    fish = flows.catch if table.startswith("catch") else flows.fish
    return (fish * stock.weight_kg if TABLES[table].units == "kg" else fish).swapaxes(1, 2)
