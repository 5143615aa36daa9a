"""A model: one stock with logistic growth, and a share of it caught each year."""

from typing import Literal

import numpy as np

from simengine.models.common import PlainDocument, Recorder, Settings, model_of
from simengine.plugins import field, register_model
from simengine.results import assemble
from simengine.tables import Table, finest_margins

TABLES = {"biomass": Table("Biomass", "kg", "last", ()), "catch_weight": Table("Catch", "kg", "sum", ())}


class Logistic(PlainDocument):
    model: Literal["sample.logistic"] = field("sample.logistic", "The model that runs this document.")
    growth_rate: float = field(0.5, "The growth of a small stock.", unit="per year", ge=0, le=2)
    capacity_kg: float = field(1e6, "The unfished stock, which a run starts from.", gt=0)
    harvest_rate: float = field(0.1, "The share that is caught each year.", ge=0, le=1)


def simulate(document, request, progress):
    settings, years = Settings(document, request), request.years or 10
    recorder = Recorder(request, TABLES, finest_margins(TABLES), {}, years)
    for runs, batch in settings.batches(1000):
        biomass = batch.value("/capacity_kg") + np.zeros(batch.runs)
        for year in range(1, years + 1):
            rate, capacity, harvest = (
                batch.value(f"/{name}", year) for name in ("growth_rate", "capacity_kg", "harvest_rate")
            )
            catch = harvest * biomass
            biomass = biomass + rate * biomass * (1 - biomass / capacity) - catch
            recorder.record("biomass", runs, year - 1, biomass)
            recorder.record("catch_weight", runs, year - 1, catch)
    return assemble(document, request, TABLES, recorder.recorded, {}, years, steps_per_year=1)


register_model(
    model_of(Logistic, "Logistic growth", TABLES, Settings, simulate, warnings=lambda document: [])
)
