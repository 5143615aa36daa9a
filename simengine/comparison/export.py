"""Result tables as files to take away: tidy rows, in the engine's units and at full precision."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simengine import results
from simengine.comparison.cases import Case, Where, known
from simengine.errors import InputError
from simengine.formats import netcdf
from simengine.formats.tables.write import Rows, to_csv, to_xlsx
from simengine.mixed.spec import Fishery

MAX_ROWS = 1_000_000
MAX_FEATURES = 200_000
# A format's file suffix and media type.
FORMATS = {
    "csv": (".csv", "text/csv; charset=utf-8"),
    "xlsx": (".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "netcdf": (".nc", "application/x-netcdf"),
    "geojson": (".geojson", "application/geo+json"),
}


@dataclass(frozen=True)
class Extract:
    """One table of each case. With `named`, it has the further dimension `scenario`."""

    cases: Sequence[Case]
    values: Sequence[xr.DataArray]
    named: bool

    @classmethod
    def of(cls, cases: Sequence[Case], table: str, by: Sequence[str], where: Where, named: bool) -> "Extract":
        values, rows = [], 0
        for case in cases:
            values.append(case.query(table, by, where))
            if (rows := rows + values[-1].size) > MAX_ROWS:
                raise InputError(
                    f"That makes over {MAX_ROWS:,} rows, which is the limit. Filter, or download the result."
                )
        if len({each.attrs["units"] for each in values}) > 1:
            raise InputError("These runs give this table in different units.")
        return cls(cases, values, named)

    @property
    def attributes(self) -> dict[Any, Any]:
        return self.values[0].attrs

    def rows(self) -> pd.DataFrame:
        parts = []
        for case, values in zip(self.cases, self.values, strict=True):
            part = results.tidy(case.result, values)[[*values.dims, "value"]]
            if self.named:
                part.insert(0, "scenario", case.name)
            parts.append(part)
        return pd.concat(parts, ignore_index=True)

    def records(self) -> list[dict[Any, Any]]:
        rows = self.rows()
        return rows.assign(value=pd.Series(known(rows["value"]), dtype=object)).to_dict("records")

    def write(self, format: str) -> bytes:
        if format == "netcdf":
            return self._netcdf()
        if format == "geojson":
            return self._geojson()
        rows = self.rows().assign(units=self.attributes["units"])
        lines = [tuple(rows.columns), *rows.itertuples(index=False, name=None)]
        return write_rows(lines, format, self.attributes["long_name"])

    def _netcdf(self) -> bytes:
        values = self.values[0]
        if self.named:
            names = pd.Index([case.name for case in self.cases], name="scenario", dtype=object)
            values = xr.concat(self.values, names, join="outer", coords="minimal", compat="override")
        origin = self.cases[0].result.attrs
        dataset = values.drop_encoding().to_dataset()
        versions = ", ".join(dict.fromkeys(case.engine_version for case in self.cases))
        attributes = {"title": origin["title"], "model": origin["model"], "engine_version": versions}
        return netcdf.to_bytes(dataset.assign_attrs(attributes))

    def _geojson(self) -> bytes:
        grids = {case.name: case.document.grid for case in self.cases if isinstance(case.document, Fishery)}
        if "cell" not in self.values[0].dims:
            raise InputError("GeoJSON needs a table that is split by cell.")
        if sum(each.size for each in self.values) > MAX_FEATURES:
            raise InputError(f"That makes over {MAX_FEATURES:,} shapes. Choose fewer years or dimensions.")
        features = []
        for row in self.records():
            grid = grids[row.get("scenario", self.cases[0].name)]
            west, south = (float(corner) for corner in grid.corners(row["cell"]))
            geometry = _box(west, south, grid.cell_width, grid.cell_height)
            properties = row | {"units": self.attributes["units"]}
            features.append({"type": "Feature", "properties": properties, "geometry": geometry})
        return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()


def write_rows(rows: Rows, format: str, title: str) -> bytes:
    if format not in ("csv", "xlsx"):
        raise InputError(f"This cannot be written as '{format}'.")
    return to_csv(rows) if format == "csv" else to_xlsx(rows, title)


def _box(west: float, south: float, width: float, height: float) -> dict[str, Any]:
    """GeoJSON's longitudes end at 180, so a cell across that meridian is cut in two."""
    west = (west + 180) % 360 - 180
    spans = [(west, min(west + width, 180))] + [(-180, west + width - 360)] * (west + width > 180 + 1e-9)
    north = min(south + height, 90)
    rings = [
        [np.round([[left, south], [right, south], [right, north], [left, north], [left, south]], 9).tolist()]
        for left, right in spans
    ]
    if len(rings) == 1:
        return {"type": "Polygon", "coordinates": rings[0]}
    return {"type": "MultiPolygon", "coordinates": rings}
