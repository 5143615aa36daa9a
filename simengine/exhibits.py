"""What a model shows of a run besides its tables: key figures, charts and films.

They travel inside the result, so that pages, reports and the API can show any model's without knowing it.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
import xarray as xr

_LAYERS = ("values", "marks", "reserve", "land")


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: float | str
    unit: str = ""


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[float]
    y: Sequence[float | None]
    style: Literal["line", "points"] = "line"


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Film:
    """A map through time. Each layer is [frame or 1, row, column], with row 0 at the bottom.

    `values` is coloured, `marks` counts things drawn as dots, and `reserve` and `land` are masks.
    """

    title: str
    units: str
    frames: Sequence[str]
    values: Any
    marks: Any = None
    marks_title: str = ""
    reserve: Any = None
    land: Any = None


@dataclass(frozen=True)
class Exhibits:
    key_figures: Sequence[KeyFigure] = field(default_factory=list)
    charts: Sequence[Chart] = field(default_factory=list)
    films: Sequence[Film] = field(default_factory=list)


def attach(result: xr.Dataset, exhibits: Exhibits) -> xr.Dataset:
    layers = {}
    for index, film in enumerate(exhibits.films):
        for name in _LAYERS:
            if (layer := getattr(film, name)) is not None:
                dimensions = tuple(
                    f"film{index}_{axis}" for axis in ("frame" if len(layer) > 1 else "still", "y", "x")
                )
                units = film.units if name == "values" else "1"
                layers[f"film{index}_{name}"] = (
                    dimensions,
                    np.asarray(layer, dtype=np.float32),
                    {"units": units},
                )
    described = {
        "key_figures": [asdict(figure) for figure in exhibits.key_figures],
        "charts": [asdict(chart) for chart in exhibits.charts],
        "films": [
            {name: value for name, value in vars(film).items() if name not in _LAYERS}
            for film in exhibits.films
        ],
    }
    return result.assign(layers).assign_attrs(
        exhibits=json.dumps(described, default=lambda array: array.tolist())
    )


def exhibits_of(result: xr.Dataset) -> Exhibits:
    """Films' layers are DataArrays, read only as they are used. A number that is not finite is None."""
    described = json.loads(result.attrs.get("exhibits", "{}"), parse_constant=lambda _: None)
    return Exhibits(
        [KeyFigure(**figure) for figure in described.get("key_figures", [])],
        [
            Chart(**chart | {"series": [Series(**each) for each in chart["series"]]})
            for chart in described.get("charts", [])
        ],
        [
            Film(**film, **{name: result.get(f"film{index}_{name}") for name in _LAYERS})  # type: ignore[arg-type]
            for index, film in enumerate(described.get("films", []))
        ],
    )
