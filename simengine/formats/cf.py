"""What the CF conventions add to a result's file, so that QGIS and R place it in space and time.

Nothing that a result holds is changed. The additions are made as the file is written and left out as it is
opened, so a result in memory is the same whichever release stored it.
"""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from simengine import results
from simengine.request import Array
from simengine.years import Calendar

CONVENTIONS = "CF-1.11"
# The file's attribute that names the variables added here.
ADDED = "derived_variables"
# Stands for year 1 where a fishery has no start year. xarray needs a further package for dates in year 1.
NOMINAL_START_YEAR = 1901
# Nor can it open a file with later dates than this.
LAST_DATED_YEAR = 2261
MAX_MAP_VALUES = 10_000_000

_OVER_TIME = {"sum": "sum", "mean": "mean", "first": "point", "last": "point"}
_LONG_NAMES = {
    "run": "Run, from 1",
    "time": "Step, from 1",
    "year": "Year of the run, from 1",
    "month": "Step within the year, from 1",
    "calendar_year": "Calendar year",
    "cell": "Cell, from 0, row by row from the south-west",
    "class": "Class, from 0",
    "has_class": "Whether the population has the class",
    "has_zone": "Whether the population lives in the zone",
}
_LONGITUDE = {"standard_name": "longitude", "long_name": "Longitude of the centre", "units": "degrees_east"}
_LATITUDE = {"standard_name": "latitude", "long_name": "Latitude of the centre", "units": "degrees_north"}
_WGS84 = {
    "grid_mapping_name": "latitude_longitude",
    "longitude_of_prime_meridian": 0.0,
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "crs_wkt": (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
        'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
    ),
}


def described(result: xr.Dataset) -> xr.Dataset:
    """A result, or one table taken from it, with dates, cells' centres and maps, as far as it has them."""
    result = as_recorded(result)
    added: dict[Hashable, xr.Variable] = {}
    if "steps_per_year" in result.attrs and "time" in result.dims:
        added |= _dates(result, "date", "time", _step_edges(result))
    if _has_cells(result):
        added |= _centres(result) | _maps(result)
    file = result.assign(added).assign_attrs({"Conventions": CONVENTIONS, ADDED: " ".join(map(str, added))})
    file = file.set_coords([name for name in ("date", "cell_lon", "cell_lat") if name in added]).copy()
    for name, variable in file.variables.items():
        variable.attrs |= _attributes(name, variable, "crs" in added)
        # xarray would name the corners too, and a reader would place the values by them.
        if name in file.data_vars:
            variable.encoding = {"coordinates": _placed_by(file, variable) if name in result else None}
    return file


def added_names(attributes: Mapping[Any, Any]) -> list[str]:
    """The variables that `described` added to the file with these attributes."""
    names = attributes.get(ADDED, "")
    return names.split() if isinstance(names, str) else []


def as_recorded(file: xr.Dataset) -> xr.Dataset:
    """Without what `described` added. No value is read."""
    if ADDED not in file.attrs:
        return file
    result = file.drop_vars(added_names(file.attrs), errors="ignore").copy()
    result.attrs = {key: value for key, value in file.attrs.items() if key not in ("Conventions", ADDED)}
    for name, variable in result.variables.items():
        for key in _attributes(name, variable, has_crs=True):
            variable.attrs.pop(key, None)
        variable.encoding.pop("coordinates", None)
    result.set_close(file.close)
    return result


def _attributes(name: Hashable, variable: xr.Variable, has_crs: bool) -> dict[str, str]:
    if name in _LONG_NAMES:
        return {"long_name": _LONG_NAMES[str(name)]}
    attributes = {}
    if "time" in variable.dims and (method := _OVER_TIME.get(str(variable.attrs.get("over_time")))):
        attributes["cell_methods"] = f"time: {method}"
    if has_crs and "cell" in variable.dims and "table" in variable.attrs:
        attributes["grid_mapping"] = "crs"
    return attributes


def _placed_by(file: xr.Dataset, variable: xr.Variable) -> str | None:
    names = [
        str(name)
        for name, coordinate in file.coords.variables.items()
        if name not in (*file.dims, "lon", "lat") and set(coordinate.dims) <= set(variable.dims)
    ]
    return " ".join(names) or None


def _with_bounds(
    name: str, dimension: str, low: Array, high: Array, attributes: dict[str, str]
) -> dict[Hashable, xr.Variable]:
    return {
        name: xr.Variable(dimension, (low + high) / 2, attributes | {"bounds": f"{name}_bounds"}),
        f"{name}_bounds": xr.Variable((dimension, "bound"), np.column_stack([low, high])),
    }


def _step_edges(result: xr.Dataset) -> Array:
    """[step, 2]: when each step starts and ends, in months since the run's start."""
    steps = result["time"].values
    edges: Array = np.column_stack([steps - 1, steps]) * 12 / result.attrs["steps_per_year"]
    return edges


def _dates(result: xr.Dataset, name: str, dimension: str, months: Array) -> dict[Hashable, xr.Variable]:
    start_year = Calendar.of_result(result).start_year
    first_year, last_month = start_year or NOMINAL_START_YEAR, math.ceil(months.max())
    firsts = (np.datetime64(f"{first_year}-01") + np.arange(last_month + 1)).astype("datetime64[D]")
    days = np.interp(months, np.arange(last_month + 1), (firsts - firsts[0]).astype(float))
    if first_year + (last_month - 1) // 12 > LAST_DATED_YEAR:
        attributes = {"long_name": "Time from the run's start to the middle of the period", "units": "days"}
    else:
        nominal = "" if start_year else f" (nominal: there is no start year, so {first_year} is year 1)"
        attributes = {
            "standard_name": "time",
            "long_name": f"Middle of the period{nominal}",
            "units": f"days since {first_year}-01-01 00:00:00",
            "calendar": "standard",
            "axis": "T",
        }
    return _with_bounds(name, dimension, days[:, 0], days[:, 1], attributes)


def _has_cells(result: xr.Dataset) -> bool:
    """A result of 0.1.0 does not say how large its cells are."""
    if not result.sizes.get("cell") or "lon" not in result.coords:
        return False
    return "cell_width" in result["lon"].attrs and bool(np.isfinite(result["lon"]).all())


def _centres(result: xr.Dataset) -> dict[Hashable, xr.Variable]:
    west, south = result["lon"].values[:, None], result["lat"].values[:, None]
    width, height = result["lon"].attrs["cell_width"], result["lat"].attrs["cell_height"]
    # Anticlockwise from the south-west.
    east_of, north_of, corners = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1]), ("cell", "corner")
    return {
        "cell_lon": xr.Variable("cell", west[:, 0] + width / 2, _LONGITUDE | {"bounds": "cell_lon_bounds"}),
        "cell_lat": xr.Variable("cell", south[:, 0] + height / 2, _LATITUDE | {"bounds": "cell_lat_bounds"}),
        "cell_lon_bounds": xr.Variable(corners, west + width * east_of),
        "cell_lat_bounds": xr.Variable(corners, south + height * north_of),
        "crs": xr.Variable((), np.int32(0), _WGS84),
    }


def _maps(result: xr.Dataset) -> dict[Hashable, xr.Variable]:
    """Tables by cell on a grid, as GIS programs cannot draw a list of cells.

    They repeat what the tables hold, so they are kept small: single precision, and for a result, yearly.
    """
    column, west = _lines(result["lon"].values, width := result["lon"].attrs["cell_width"])
    row, south = _lines(result["lat"].values, height := result["lat"].attrs["cell_height"])
    is_whole = {"run", "time"} <= set(result.dims) and "steps_per_year" in result.attrs
    room, maps = MAX_MAP_VALUES, dict[Hashable, xr.Variable]()
    for name, table in result.data_vars.items():
        if "cell" not in table.dims or "table" not in table.attrs:
            continue
        sizes = {dimension: size for dimension, size in table.sizes.items() if dimension != "cell"}
        if is_whole:
            sizes |= {"run": 1, "time": len(np.unique(result["year"]))}
        if (size := math.prod(sizes.values()) * len(south) * len(west)) > room:
            continue
        room -= size
        values = _yearly(result, name) if is_whole else table.variable.transpose(..., "cell")
        grid = np.full((*values.shape[:-1], len(south), len(west)), np.nan, np.float32)
        grid[..., row, column] = values.values
        attributes = {
            key: values.attrs[key] for key in ("long_name", "units", "cell_methods") if key in values.attrs
        }
        if "population" in values.dims:  # GDAL numbers its bands, and leaves labels of text out
            attributes["populations"] = ", ".join(map(str, result["population"].values))
        dimensions = (*values.dims[:-1], "latitude", "longitude")
        maps[f"map_of_{name}"] = xr.Variable(dimensions, grid, attributes | {"grid_mapping": "crs"})
    if not maps:
        return {}
    maps |= _with_bounds("longitude", "longitude", west, west + width, _LONGITUDE | {"axis": "X"})
    maps |= _with_bounds("latitude", "latitude", south, south + height, _LATITUDE | {"axis": "Y"})
    if is_whole:
        edges, years = _step_edges(result), result["year"].values
        spans = [(edges[years == year].min(), edges[years == year].max()) for year in np.unique(years)]
        maps |= _dates(result, "map_time", "map_time", np.array(spans))
    return maps


def _lines(edges: Array, step: float) -> tuple[Any, Array]:
    """Each cell's column or row, and the lower edges of all from the first to the last.

    There are at least two, as GDAL takes a cell's size from the distance between centres.
    """
    position = np.rint((edges - edges.min()) / step).astype(int)
    return position, edges.min() + step * np.arange(max(position.max() + 1, 2))


def _yearly(result: xr.Dataset, name: Hashable) -> xr.Variable:
    """[..., map_time, cell], as `results.query` gives it: the mean of the runs."""
    table = result[name]
    others = [str(dimension) for dimension in table.dims[2:] if dimension != "cell"]
    values = results.query(result[[name]], table.attrs["table"], [*others, "year", "cell"])
    method = {"cell_methods": f"map_time: {_OVER_TIME[table.attrs['over_time']]}"}
    return xr.Variable((*others, "map_time", "cell"), values.values, table.attrs | method)
