"""From stock assessments and a table of landings to a mixed, spatial fishery."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simengine import documents
from simengine.conditioning.advice_rules import with_advice_rules
from simengine.conditioning.build import Built
from simengine.conditioning.history import STATUS_QUO, forecast_forcing, hindcast_scenario
from simengine.conditioning.landings.choices import Choices, choices_from
from simengine.conditioning.landings.columns import Tables, settled
from simengine.conditioning.landings.effort import days_at_sea
from simengine.conditioning.landings.entities import ZONE, fishing_entities, map_of, months_of
from simengine.conditioning.landings.fitting import Fitted, fitted
from simengine.conditioning.landings.groups import grouped
from simengine.conditioning.landings.observed import observed_landings
from simengine.conditioning.landings.report import Report
from simengine.conditioning.landings.reporting import notes_on, report_of
from simengine.conditioning.landings.rows import Landings, landings_of
from simengine.conditioning.landings.stocks import Cohorts
from simengine.conditioning.landings.vocabulary import SPECIES, species_code
from simengine.conditioning.populations import assessed_stock
from simengine.errors import InputError, Problem
from simengine.formats.assessments import Assessment
from simengine.formats.places.records import amount_text
from simengine.mixed.spec import Fishery
from simengine.request import Array

MAX_NUMBERS = 20_000_000
# Landings this many times the assessment's are in other units, or of another stock.
TOO_MANY_TIMES = 10


@dataclass(frozen=True)
class BuiltFromLandings(Built):
    report: Report


def build_from_landings(
    stocks: Mapping[str, Assessment],
    year: int,
    tables: Tables,
    choices: Choices | Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
    recruitment: str | None = None,
) -> BuiltFromLandings:
    """The fishery whose year 1 has both the table's landings and the assessments' F. See `build_fishery`."""
    if not stocks:
        raise InputError("Give at least one stock's assessment.")
    codes = list(stocks)
    assessed = [assessed_stock(code, each, year, ZONE, recruitment) for code, each in stocks.items()]
    cohorts = [Cohorts.of(each.population, each.fishing_mortality) for each in assessed]
    chosen = settled(tables, codes, choices_from(choices))
    landings = landings_of(tables.landings, codes, year, chosen)
    groups = grouped(landings, chosen.pool_below)
    if landings.seasons * len(groups.metiers) * len(codes) * len(landings.cells) > MAX_NUMBERS:
        raise InputError("There are too many métiers, stocks and rectangles together. Pool more métiers.")
    kg = landings.by_cell(
        landings.rows["kg"].to_numpy(),
        (landings.rows["season"].to_numpy(), landings.seasons),
        (groups.metier_of_row, len(groups.metiers)),
        (landings.rows["stock"].to_numpy(), len(codes)),
    )
    _check_units(codes, kg.sum(axis=(0, 1, 3)), cohorts, chosen, tables.landings.source)
    days = days_at_sea(landings, groups, kg.sum(axis=2) > 0, tables.effort, year, chosen)
    fit = fitted(kg, days.at_sea, dict(zip(codes, cohorts, strict=True)))

    per_unit_f: dict[str, dict[str, Array | float]] = {
        code: {"catchability": float(catchability), "other_fishing_mortality": stock.outside}
        for code, catchability, stock in zip(codes, fit.catchability_per_f, fit.stocks, strict=True)
    }
    prices = _prices(landings)
    data: dict[str, Any] = {
        "model": "mixed",
        "name": name or f"{', '.join(codes)[:150]} from {year}",
        "description": f"Built from stock assessments and the landings of {year}, by ICES rectangle.",
        "start_year": year,
        "grid": landings.grid.given(),
        "zones": [{"name": ZONE, "cells": landings.cells.tolist()}],
        "populations": [
            each.population
            | {field: (each.fishing_mortality * unit).tolist() for field, unit in per_unit_f[code].items()}
            | _habitat(landings, fit, number)
            | ({"price": prices[code]} if code in prices else {})
            for number, (code, each) in enumerate(zip(codes, assessed, strict=True))
        ],
        **fishing_entities(landings, groups, fit.maps, kg.sum(axis=3)),
        "observations": [series for each in assessed for series in each.observations],
        "observed_landings": observed_landings(landings, kg.sum(axis=1)),
        "display_names": {
            "populations": _stock_titles(codes),
            "metiers": {each.name: each.title for each in groups.metiers if each.title != each.name},
        },
    }
    report = report_of(chosen, landings, groups, days, cohorts, kg, fit, prices, data["fleets"])
    notes = [*notes_on(report, year), *landings.notes, *days.notes]
    notes += [note for each in assessed for note in each.notes]
    hindcast = hindcast_scenario(stocks, year, per_unit_f)
    data["scenarios"] = [STATUS_QUO, hindcast] if hindcast else [STATUS_QUO]
    if forcing := forecast_forcing(stocks, year, per_unit_f):
        data["forcing"] = forcing
        notes.append(f"The files assume other values after {year}. The fishery's forcing holds those.")
    document = documents.validate(data)
    assert isinstance(document, Fishery)
    document, on_rules = with_advice_rules(document)
    return BuiltFromLandings(document, [*notes, *on_rules], report)


def _check_units(codes: list[str], kg: Array, cohorts: list[Cohorts], choices: Choices, source: str) -> None:
    advice = (
        "Are they in kg? If so, say so." if choices.weight_unit == "tonnes" else "Check the units of both."
    )
    problems = [
        Problem(
            str(choices.weight_column),
            f"The table has {amount_text(landed / 1000)} t of {code}, and its assessment only "
            f"{amount_text(stock.landings_kg / 1000)} t. "
            f"The weights were read as {choices.weight_unit}. {advice}",
        )
        for code, landed, stock in zip(codes, kg, cohorts, strict=True)
        if landed > TOO_MANY_TIMES * stock.landings_kg
    ]
    if problems:
        raise InputError(problems, source)


def _prices(landings: Landings) -> dict[str, float]:
    """Each stock's value over its weight, in the rows that have both."""
    rows = landings.rows
    sums = rows[(rows["stock"] >= 0) & (rows["value"] > 0)].groupby("stock")[["value", "kg"]].sum()
    return {landings.stocks[stock]: float(value / kg) for stock, value, kg in sums.itertuples()}


def _habitat(landings: Landings, fit: Fitted, stock: int) -> dict[str, Any]:
    if not fit.stocks[stock].kg.any():
        return {}
    maps = enumerate(fit.stocks[stock].habitat)
    return {"habitat": [months_of(n, landings.seasons) | map_of(landings.cells, each) for n, each in maps]}


def _stock_titles(codes: list[str]) -> dict[str, str]:
    """Plaice for PLE, unless two stocks are of one species."""
    species = [species_code(code) for code in codes]
    return {
        code: SPECIES[found][0]
        for code, found in zip(codes, species, strict=True)
        if found and species.count(found) == 1 and SPECIES[found][0] not in codes
    }
