"""Catch options and reference points, as tables."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from halieus.arguments import several, text
from halieus.notices import warn_of_first
from simengine.conditioning.equilibrium import own_reference_points
from simengine.conditioning.forecast import forecast, usual_options
from simengine.plausibility import harmful_warnings
from simengine.request import RunRequest
from simengine.schema import Document

_POINTS = ("status_quo_f", "f01", "fmax", "fmsy", "msy_tonnes", "bmsy_tonnes", "unfished_ssb_tonnes")


def catch_options(document: Document, options: Any, interim: Any, population: Any) -> pd.DataFrame:
    name = None if population is None else text(population, "population")
    aims = usual_options(document, name) if options is None else [str(each) for each in several(options)]
    found = forecast(document, None if interim is None else str(interim), aims, name)
    warn_of_first(harmful_warnings(document, RunRequest(years=3)), "the fishery's warnings")
    warn_of_first(found.notes, "the table's attrs")
    table = pd.DataFrame([asdict(row) for row in found.rows])
    table.attrs = {"years": found.years, "interim": asdict(found.interim), "notes": found.notes}
    return table


def equilibrium_curves(document: Document, population: Any) -> pd.DataFrame:
    found = own_reference_points(document, None if population is None else text(population, "population"))
    curves = ("f", "yield_per_recruit_kg", "ssb_per_recruit_kg", "yield_tonnes", "ssb_tonnes")
    table = pd.DataFrame({name: getattr(found, name) for name in curves}, dtype=float)
    table.attrs = {name: getattr(found, name) for name in (*_POINTS, "notes")}
    warn_of_first(found.notes[1:], "the table's attrs")
    return table
