"""Run a request, one run and one year at a time."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from simengine import exhibits, results
from simengine.models.aggregations import outputs, saved
from simengine.models.aggregations.spec import Aggregations
from simengine.models.aggregations.tables import TABLES, USUAL_MARGINS, ZONES
from simengine.models.aggregations.year import Population, live_year
from simengine.models.common import Recorder, Settings
from simengine.request import Progress, RunRequest

CHECKPOINT_YEARS = 25
MAX_FRAMES = 50


def prepared(document: Aggregations, request: RunRequest) -> tuple[Settings[Aggregations], Recorder]:
    """Raises InputError if the request cannot start."""
    settings = Settings(document, request)
    settings.refuse_forcing("/founders")
    for replicate in np.unique(request.replicate_numbers) if request.start is not None else ():
        saved.starting_population(settings.document, request.start, int(replicate))
    years = request.years or settings.document.years
    return settings, Recorder(request, TABLES, USUAL_MARGINS, {"zone": len(ZONES)}, years)


def simulate(document: Aggregations, request: RunRequest, progress: Progress) -> xr.Dataset:
    settings, recorder = prepared(document, request)
    grid = settings.document
    years = request.years or grid.years
    shown = request.margins is None and request.runs == 1
    keeps_ends = request.runs == 1 or (request.margins is None and request.runs <= saved.MAX_SAVED_RUNS)
    filmed = list(range(years, 0, -years // MAX_FRAMES))[::-1] if shown else []

    record: saved.Arrays = {f"margin{n}": values for n, values in enumerate(recorder.recorded.values())}
    for values in record.values():
        values.fill(np.nan)  # a checkpoint also holds the years to come
    for layer, kind in (("counts", np.int32), ("reserve", bool), ("land", bool)):
        record[layer] = np.zeros((len(filmed), grid.rows, grid.columns), dtype=kind)
    populations: list[Population] = []  # the ends that are kept, then the run under way
    done = 0
    checkpointer = saved.Checkpointer(document, request)
    if (resumed := checkpointer.load()) is not None:
        for name, values in record.items():
            values[...] = resumed[name]
        populations = [saved.unpacked(resumed, run) for run in range(len(resumed["end_age"]))]
        done = int(resumed["done"])

    total = request.runs * years
    for step in range(done, total):
        progress(step / total)
        run, year = step // years, step % years + 1
        replicate = int(request.replicate_numbers[run])
        if year == 1:
            first = saved.starting_population(grid, request.start, replicate)
            populations = [*populations, first] if keeps_ends else [first]
        seen = live_year(populations[-1], _months(settings, run, year), request.seed, replicate)
        for name in recorder.wanted:
            recorder.record(name, slice(run, run + 1), year - 1, np.array([seen.figures[name]]))
        if year in filmed:
            frame = filmed.index(year)
            record["counts"][frame], record["reserve"][frame] = seen.counts, seen.reserve
            record["land"][frame, :, populations[-1].width :] = True
        if request.checkpoints is not None and (step + 1) % CHECKPOINT_YEARS == 0:
            checkpointer.save({**record, **saved.packed(populations), "done": step + 1})

    result = results.assemble(document, request, TABLES, recorder.recorded, {"zone": list(ZONES)}, years, 1)
    if keeps_ends:
        result = saved.with_end(result, populations, request.replicate_numbers)
    if shown:
        layers = record["counts"], record["reserve"], record["land"]
        result = exhibits.attach(result, outputs.exhibits(result, filmed, *layers))
    progress(1.0)
    return result


def _months(settings: Settings[Aggregations], run: int, year: int) -> Callable[[int], Aggregations]:
    """The parameters of each month. Months that are forced alike share one document."""
    first_like = {settings.forcing_at(year, month): month for month in range(12, 0, -1)}
    documents = {forced: settings.of_run(run, year, month) for forced, month in first_like.items()}
    return lambda month: documents[settings.forcing_at(year, month)]
