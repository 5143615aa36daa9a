"""Run a request, one run at a time."""

import numpy as np
import xarray as xr

from simengine import exhibits, results
from simengine.models.shadys import outputs
from simengine.models.shadys.cohort import months
from simengine.models.shadys.landscape import Landscape
from simengine.models.shadys.settings import prepared, timeline_of
from simengine.models.shadys.spec import Shadys
from simengine.models.shadys.tables import TABLES, ZONES
from simengine.request import Progress, RunRequest


def simulate(document: Shadys, request: RunRequest, progress: Progress) -> xr.Dataset:
    settings, recorder = prepared(document, request)
    landscape, years = Landscape(settings.document), request.years or settings.document.years
    steps = 12 * years
    shown = request.margins is None and request.runs == 1
    filmed = outputs.filmed_months(years) if shown else ()
    lives = request.runs + (len(outputs.CLOSED_SHARES) if shown else 0)

    frames = {}
    for run, replicate in enumerate(request.replicate_numbers.tolist()):
        life = months(landscape, timeline_of(settings, run), years, request.seed, replicate)
        for number, month in enumerate(life):
            progress((run + number / steps) / lives)
            for name in recorder.wanted:
                recorder.record(name, slice(run, run + 1), number, np.array([month.figures[name]]))
            if number in filmed:
                frames[number] = month

    result = results.assemble(document, request, TABLES, recorder.recorded, {"zone": list(ZONES)}, steps)
    if shown:
        curve = outputs.yield_per_recruit(
            document, request, progress=lambda done: progress((1 + done * (lives - 1)) / lives)
        )
        own = float(result["yield_per_recruit"].sum()), float(result["closed_share"].mean())
        result = exhibits.attach(result, outputs.exhibits(*own, curve[0], outputs.film(landscape, frames)))
    progress(1.0)
    return result
