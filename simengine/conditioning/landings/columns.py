"""The tables of landings and effort, and the choices that their columns suggest."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from simengine.conditioning.landings.choices import Choices
from simengine.conditioning.landings.vocabulary import gear_family, gear_of_metier, species_code
from simengine.errors import InputError, Problem, did_you_mean
from simengine.formats.places import Records, read_records
from simengine.formats.places.records import key_of
from simengine.formats.places.weights import EFFORT_NAMES, amount_columns
from simengine.formats.tables import TableOptions
from simengine.formats.tables.sheet import listed, quoted
from simengine.formats.tables.spelling import folded

# Usual headings, the likeliest first, as `Records.named` takes them.
YEAR = ("year|yr|annee",)
QUARTER = ("quarter|qtr|q|trimestre",)
MONTH = ("month|mois",)
MESH = (r"mesh\w*",)
LENGTH = (r"vessellength\w*|vesselsize|(?:vessel)?lengthclass|lengthcat\w*|loa",)
_SPECIES = ("species|speciescode|spp?|espece", r"\w*species\w*|fao(?:code)?", r"stock\w*|fishstock")
_WEIGHT = ("totwghtlandg", r"\w*(?:tonnes|tons|kg|weight|wght)\w*", r"land\w*", r"catch\w*|t")
_VALUE = (r"totvallandg|\w*(?:value|revenue|euro?s?)\w*",)
_PRICE = (r"\w*price\w*",)
_GEAR = ("gear|geartype|gearcode|legear|engin", r"gear\w*|regulatedgear")
_METIER = ("metier", r"\w*metier\w*6", r"\w*metier\w*|lemet")
_FLEET = ("fleet|fleetsegment|fleetname|flottille",)
_COUNTRY = ("country|countrycode|flag|memberstate",)
_TECHNIQUE = (r"fishingtech\w*",)
_ANY = (".*",)
_TARGET = (r"target\w*",)
# STECF's "effective effort" by rectangle is in hours fished.
_EFFORT_UNITS = {"relative": "kw|gt", "hours": "hour|hrs|fishingh|effectiveeffort", "days": "day"}
# A gear whose share of the effort is this many times its share of the landings fishes for something else.
AFTER_OTHER_SPECIES = 200
_NAME_LENGTH = 80
ALL_EFFORT = "All effort"
UNKNOWN = "unknown"


@dataclass(frozen=True)
class Tables:
    landings: Records
    effort: Records | None = None


def read_tables(
    landings: tuple[str, bytes], effort: tuple[str, bytes] | None = None, options: TableOptions | None = None
) -> Tables:
    """Each file is given as its name and its content."""
    read = [read_records(content, name, options) for name, content in filter(None, (landings, effort))]
    return Tables(*read)


def labels(records: Records, column: str | None, otherwise: str = UNKNOWN) -> list[str]:
    """A column's names, each in one spelling throughout."""
    if not column:
        return [otherwise] * len(records.rows)
    texts, first = records.texts(column), dict[str, str]()
    spelled = {text: first.setdefault(folded(text), _tidy(text) or UNKNOWN) for text in dict.fromkeys(texts)}
    return [spelled[text] for text in texts]


def _tidy(name: str) -> str:
    letters = (each if each.isprintable() else " " for each in unicodedata.normalize("NFKC", name))
    return " ".join("".join(letters).split())[:_NAME_LENGTH]


def settled(tables: Tables, stocks: Sequence[str], given: Choices) -> Choices:
    """The choices with every default filled in, and names spelled as in the tables.

    The columns of species and of weights are "" if none was found.
    """
    chosen = _landings_columns(tables.landings, given)
    if chosen["species_column"]:
        chosen["species"] = _species(tables.landings, chosen["species_column"], stocks, given.species)
    if tables.effort:
        chosen |= _effort_choices(
            tables.landings, tables.effort, given, chosen["gear_column"], chosen["weight_column"]
        )
    elif given.matches or given.effort_column or given.effort_names_column:
        raise InputError("There are choices about effort, but no table of effort.")
    return given.model_copy(update=chosen)


def _column(records: Records, given: str | None, usual: Sequence[str], among: list[str] | None = None) -> str:
    return (records.named(usual, among) or "") if given is None else given and records.column(given)


def _landings_columns(records: Records, given: Choices) -> dict[str, Any]:
    amounts = amount_columns(records)
    # Money with its sign in each cell should get a message, and not be passed over.
    money = [
        name for name in records.columns if name not in amounts and records.named(_VALUE + _PRICE, [name])
    ]
    amounts += [name for name in money if any(re.search(r"\d", text) for text in records.texts(name))]
    price = _column(records, given.price_column, _PRICE, amounts)
    amounts = [name for name in amounts if name not in (price, given.weight_column)]
    # A table's only number is its weight, even if it is headed "value".
    spare = amounts if len(amounts) > 1 or given.weight_column else []
    value = _column(records, given.value_column, _VALUE, spare)
    amounts = [name for name in amounts if name != value and "discard" not in key_of(name)]
    weight = _column(records, given.weight_column, _ANY if len(amounts) == 1 else _WEIGHT, amounts)
    gear = _column(records, given.gear_column, _GEAR)

    def found(*usual: Sequence[str]) -> list[str]:
        return [name for each in usual if (name := records.named(each))]

    gears = [gear] if gear else []
    fleets = found(_FLEET) or found(_COUNTRY, _TECHNIQUE, LENGTH) or gears
    metiers = found(_METIER) or gears + found(_TARGET, MESH)
    fleets = fleets if given.fleet_columns is None else given.fleet_columns
    metiers = metiers if given.metier_columns is None else given.metier_columns
    return {
        "species_column": _column(records, given.species_column, _SPECIES),
        "weight_column": weight,
        "weight_unit": given.weight_unit or ("kg" if re.search("kg|kilo", key_of(weight)) else "tonnes"),
        "value_column": "" if given.price_column and not given.value_column else value,
        "price_column": price,
        "gear_column": gear,
        "fleet_columns": list(dict.fromkeys(map(records.column, fleets))),
        "metier_columns": list(dict.fromkeys(map(records.column, metiers))),
    }


def _spelled(name: str, names: Sequence[str], column: str, source: str) -> str:
    alike = [each for each in names if folded(each) == folded(name)]
    if not alike:
        hint = did_you_mean(name, names) or f" There are: {listed(sorted(names))}."
        raise InputError(Problem(column, f"No row has {quoted(name)}.{hint}"), source)
    return alike[0]


def _species(
    records: Records, column: str, stocks: Sequence[str], given: dict[str, list[str]]
) -> dict[str, list[str]]:
    names = list(dict.fromkeys(labels(records, column)))
    for stock in given.keys() - set(stocks):
        raise InputError(Problem("/species", f"There is no stock '{stock}'.{did_you_mean(stock, stocks)}"))
    species: dict[str, list[str]] = {}
    for stock in stocks:
        if stock in given:
            found = [_spelled(name, names, column, records.source) for name in given[stock]]
        else:
            code = species_code(stock)
            found = [name for name in names if folded(name) == folded(stock)]
            found = found or [name for name in names if code and species_code(name) == code]
        for other, taken in species.items():
            if shared := set(found) & set(taken):
                message = f"{quoted(min(shared))} cannot be both {other} and {stock}. Say which it is."
                raise InputError(Problem(column, message), records.source)
        species[stock] = list(dict.fromkeys(found))
    return species


def _effort_choices(
    landings: Records, effort: Records, given: Choices, gear: str, weight: str
) -> dict[str, Any]:
    amounts = amount_columns(effort)
    column = _column(effort, given.effort_column, _ANY if len(amounts) == 1 else EFFORT_NAMES, amounts)
    units = (unit for unit, pattern in _EFFORT_UNITS.items() if re.search(pattern, key_of(column)))
    metier = landings.named(_METIER) or ""
    names_column = _column(effort, given.effort_names_column, _METIER + _GEAR if metier else _GEAR + _METIER)
    if given.matched_column is not None:
        matched = given.matched_column and landings.column(given.matched_column)
    else:
        twin = landings.named([re.escape(key_of(names_column))]) if names_column else None
        is_metier = bool(names_column and effort.named(_METIER, [names_column]))
        matched = twin or (metier if is_metier else "") or gear or metier
    fishing = _shares(effort, labels(effort, names_column, ALL_EFFORT), column)
    landed = _shares(landings, labels(landings, matched), weight)
    names, candidates = fishing.index.tolist(), landed.index.tolist()
    matches = {}
    for name in names:
        alike = named_alike(name, candidates) if names_column and matched else candidates
        is_after_other_species = fishing[name] > AFTER_OTHER_SPECIES * landed[alike].sum(skipna=False)
        matches[name] = [] if is_after_other_species else alike
    for name, chosen in given.matches.items():
        spelled = [_spelled(each, candidates, matched, landings.source) for each in chosen]
        matches[_spelled(name, names, names_column, effort.source)] = list(dict.fromkeys(spelled))
    return {
        "effort_column": column,
        "effort_unit": given.effort_unit or next(units, "relative"),
        "effort_names_column": names_column,
        "matched_column": matched,
        "matches": matches,
    }


def named_alike(name: str, candidates: list[str]) -> list[str]:
    """The same name, or else the gears of the same family. A métier is not matched with other métiers."""
    if same := [each for each in candidates if folded(each) == folded(name)]:
        return same
    if gear := gear_of_metier(name):
        return [each for each in candidates if each.upper() == gear]
    family = gear_family(name)
    kin = [each for each in candidates if gear_family(gear_of_metier(each) or each) == family]
    return [] if family is None else kin


def _shares(records: Records, names: list[str], column: str) -> pd.Series:
    """Each name's share of a column's sum, or NaN if there is no such column."""
    amounts = pd.Series(records.amounts(column) if column else np.zeros(len(names)))
    return amounts.groupby(np.array(names)).sum() / (amounts.sum() or np.nan)
