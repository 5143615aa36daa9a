"""One year's plot and map from a 100-year result, against the same from a 10-year result.

Each request opens the stored file afresh, so nothing is remembered between them.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path
from timeit import timeit

import xarray as xr

from simengine import documents, registry
from simengine.comparison import maps, series
from simengine.comparison.cases import Case
from simengine.examples import example
from simengine.formats import netcdf
from simengine.formats.bundle import Bundle

YEARS, TARGET, REPEATS = (10, 100), 2, 7
SCENARIO, YEAR = "zg3-4", 5
SPLIT = 10  # each cell of the example becomes 10 by 10, so that reading weighs as in a real fishery

REQUESTS: dict[str, Callable[[Case], object]] = {
    "Plot": lambda case: series.plot(
        [case], series.View(["catch_weight"], "time", "metier", {"year": [YEAR]})
    ),
    "Map": lambda case: maps.frames(maps.MapView(case, "biomass", "time", {}), YEAR),
}


def fine_example() -> dict:
    data = example("mixed-2005").given()
    columns = round(data["grid"]["east"] - data["grid"]["west"])
    data["grid"] |= {"cell_width": 1 / SPLIT, "cell_height": 1 / SPLIT}
    for zone in data["zones"]:
        zone["cells"] = [
            (cell // columns * SPLIT + up) * columns * SPLIT + cell % columns * SPLIT + across
            for cell in zone["cells"]
            for up in range(SPLIT)
            for across in range(SPLIT)
        ]
    return data


def ask(request: Callable[[Case], object], inputs: Bundle, result: xr.Dataset) -> object:
    case = Case(SCENARIO, inputs)
    case.result = result
    return request(case)


def seconds(request: Callable[[Case], object], inputs: Bundle, path: Path) -> tuple[float, float]:
    """With the opening of the file, and without it."""

    def afresh() -> None:
        with netcdf.open_result(path) as result:
            ask(request, inputs, result)

    with netcdf.open_result(path) as result:
        reading = timeit(lambda: ask(request, inputs, result), number=1)
    return timeit(afresh, number=1), reading


def main() -> None:
    document = documents.validate(fine_example())
    with tempfile.TemporaryDirectory() as folder:
        stored = []
        for years in YEARS:
            inputs, path = Bundle(document, SCENARIO, years), Path(folder) / f"{years}.nc"
            result = registry.simulate(document, inputs.request())
            path.write_bytes(netcdf.to_bytes(result))
            stored.append((inputs, path))
            print(f"{years} years of {result.sizes['cell']:,} cells: {result.nbytes / 1e6:.0f} MB of numbers")
        for name, request in REQUESTS.items():
            # The two lengths take turns, so that a busy moment falls on both.
            trials = [[seconds(request, *each) for each in stored] for _ in range(REPEATS)]
            for part, label in enumerate(("opening the file", "the file open")):
                short, long = (min(trial[length][part] for trial in trials) for length in (0, 1))
                verdict = "met" if long / short <= TARGET else "MISSED"
                print(
                    f"{name} of one year, {label}: {1000 * short:.1f} ms and {1000 * long:.1f} ms. "
                    f"Ratio: {long / short:.2f} (target: at most {TARGET}): {verdict}"
                )


if __name__ == "__main__":
    main()
