"""What a year of a forecast can aim at, and the options that ICES advice usually lists."""

import math
from dataclasses import dataclass
from typing import Literal, cast

from simengine.conditioning.projection import population_named
from simengine.errors import InputError, did_you_mean
from simengine.mixed.spec import Population
from simengine.mixed.spec.evidence import ReferencePoints
from simengine.schema import Document

Aim = Literal["f", "fsq", "catch", "landings", "ssb", "advice"]

_AIMS = ("f", "fsq", "catch", "landings", "ssb")
_POINTS = {
    "f": {"fmsy": "fmsy", "flim": "flim"},
    "ssb": {"blim": "blim_tonnes", "bpa": "bpa_tonnes", "btrigger": "msy_btrigger_tonnes"},
}
_HOW_TO_WRITE = "Write f=0.3, fsq=1.2 (times status quo F), catch=5000, landings=4000, ssb=9000 or advice."


@dataclass(frozen=True)
class Option:
    """A mean F, a multiple of status quo F, the year's catch or landings, or next year's SSB, in tonnes.
    `advice` is the ICES rule: F is `value`, cut in a line below MSY Btrigger.

    An option that is not `required` is left out of a forecast, with a note, if it cannot be reached.
    """

    label: str
    aim: Aim
    value: float
    required: bool = True


def option_from(given: "Option | str", population: Population) -> Option:
    """From a text such as "f=0.36", "catch=4952", "ssb=blim" or "advice"."""
    if isinstance(given, Option):
        return given
    label = str(given).strip()
    aim, has_value, value = (part.strip().casefold() for part in label.partition("="))
    if aim == "advice" and not has_value:
        _point(population, "msy_btrigger_tonnes", label)
        return Option(label, "advice", _point(population, "fmsy", label))
    if aim not in _AIMS or not value:
        hint = "" if aim in _AIMS else did_you_mean(aim, (*_AIMS, "advice"))
        raise InputError(f"'{label}' is not an option.{hint} {_HOW_TO_WRITE}")
    named = _POINTS.get(aim, {})
    if value in named:
        return Option(label, cast(Aim, aim), _point(population, named[value], label))
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        names = f", or one of {', '.join(named)}" if named else ""
        raise InputError(f"'{label}' needs a number from 0 up, with a decimal point and no units{names}.")
    return Option(label, cast(Aim, aim), number)


def _point(population: Population, field: str, label: str) -> float:
    value: float | None = getattr(population.reference_points, field, None)
    if value is None:
        title = ReferencePoints.model_fields[field].title
        raise InputError(f"'{label}' needs {title}, which is not among {population.name}'s reference points.")
    return value


def usual_options(fishery: Document, population: str | None = None) -> list[Option]:
    """The rows of an ICES table of catch options, as far as the population's reference points allow."""
    points = population_named(fishery, population).reference_points or ReferencePoints()
    rows: list[tuple[str, Aim, float | None]] = [
        ("ICES advice rule", "advice", points.fmsy if points.msy_btrigger_tonnes else None),
        ("F = Fmsy", "f", points.fmsy),
        ("F = 0", "f", 0),
        ("F = 0.75 × status quo", "fsq", 0.75),
        ("F = status quo", "fsq", 1),
        ("F = 1.25 × status quo", "fsq", 1.25),
        ("F = Flim", "f", points.flim),
        ("Next year's SSB = Blim", "ssb", points.blim_tonnes),
        ("Next year's SSB = Bpa", "ssb", points.bpa_tonnes),
        ("Next year's SSB = MSY Btrigger", "ssb", points.msy_btrigger_tonnes),
    ]
    return [Option(label, aim, value, required=False) for label, aim, value in rows if value is not None]
