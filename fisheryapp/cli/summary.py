"""A run in a few lines, for people."""

from collections.abc import Mapping

import xarray as xr

from simengine import results
from simengine.request import Margin
from simengine.tables import Table
from simengine.years import Calendar

HEADLINE_TABLES = ("biomass", "catch_weight")


def summary_margins(tables: Mapping[str, Table]) -> list[Margin]:
    names = [name for name in HEADLINE_TABLES if name in tables] or list(tables)[:2]
    return [
        Margin(
            name,
            tuple(each for each in tables[name].dimensions if each in ("population", *tables[name].needs)),
        )
        for name in names
    ]


def print_summary(result: xr.Dataset, margins: list[Margin], is_implausible: bool) -> None:
    years = sorted({int(result["year"][0]), int(result["year"][-1])})
    runs = result.sizes["run"]
    facts = [result.attrs["title"]]
    facts += [f"scenario {result.attrs['scenario']}"] if result.attrs["scenario"] else []
    facts += [f"{years[-1]} year{'s' * (years[-1] > 1)}"]
    facts += [f"mean of {runs} runs"] if runs > 1 else []
    print(", ".join(facts))
    if is_implausible:
        print("This run is not plausible, so do not rely on these figures. Standard error says why.")
    for margin in margins:
        values = results.query(result, margin.table, [*margin.by, "year"], {"year": years})
        when = ", at the year's end" if values.attrs["over_time"] == "last" else ""
        title = f"{values.attrs['long_name']} ({values.attrs['units']}){when}"
        frame = (
            values.to_series().unstack("year", sort=False)
            if margin.by
            else values.to_series().to_frame("all").T
        )
        frame = frame.rename(columns=lambda year: Calendar.of_result(result).name(year)).rename_axis(
            columns=None
        )
        text = frame.to_string(float_format=_rounded, na_rep="unknown", index_names=False, col_space=14)
        print(f"\n{title}\n{text}")
    print("\nFor more, add --table NAME --by DIM,... or -o RESULT.nc.")


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
