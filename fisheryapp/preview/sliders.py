"""What each slider shows before it is moved: the baseline's present value, its unit, and a range."""

import math
import re
from dataclasses import dataclass

from fisheryapp.fisheries.models import Fishery
from fisheryapp.maps.fishing import ALL_YEAR, footprint_of
from fisheryapp.preview.cases import baseline_case
from fisheryapp.preview.turns import LINE
from fisheryapp.zones.access import mapped_document
from simengine.comparison import figures
from simengine.comparison.settings import measures_of
from simengine.comparison.words import listed, number
from simengine.mixed import spec as mixed
from simengine.mixed.spec.measures import GearChange, Quota
from simengine.request import RunRequest

FIRST_CHANGE = 0.2  # a slider starts this far from the present value, so that there is an answer to see
STOPS = 100  # at least, along a slider


@dataclass(frozen=True)
class Slider:
    """`present` is the value that changes nothing, and `now` says so in words."""

    present: float
    now: str
    unit: str
    low: float
    high: float
    step: float
    start: float


def tac_sliders(fishery: Fishery, scenario: str | None, years: int | None) -> dict[str, Slider]:
    """By population. It runs the baseline, which is then warm for the previews."""
    with LINE.turn() as turn:
        baseline = baseline_case(fishery, scenario, years, turn)
        landings = figures.yearly(baseline, "landings_weight", "population")
        first_year = baseline.extent.calendar.name(1)
    sliders = {}
    for name in landings.columns:
        first, most = float(landings[name].iloc[0]), float(landings[name].max())
        now = f"Now: {number(first)} t landed in {first_year}."
        if most > 1.05 * first:
            now += f" Landings later reach {number(most)} t."
        quotas = [
            each.name
            for each in measures_of(baseline)
            if isinstance(each, Quota) and name in each.populations
        ]
        if quotas:
            now += f" The baseline's {listed(quotas)} still applies, so only a lower TAC bites."
        sliders[name] = _slider(first, now, "t a year", 0, 1.25 * most or 1, first * (1 - FIRST_CHANGE))
    return sliders


def mesh_sliders(fishery: Fishery, scenario: str | None, years: int | None) -> dict[str, Slider]:
    """By gear."""
    document = mapped_document(fishery)
    base = RunRequest(scenario).scenario_of(document)
    rows = [*document.forcing, *(base.forcing if base else ())]
    set_paths = {*(base.overrides if base else ()), *(row.path for row in rows)}
    in_force = [each for each in document.measures if each.name in getattr(base, "measures", ())]
    sliders = {}
    for gear in document.gears:
        what, unit = _what_and_unit(gear)
        usual = gear.parameter
        now = f"Now: {what} of {usual:g} {unit}".strip() + "."
        metiers = (each for each in document.metiers if each.gear == gear.name)
        if own := sorted(
            {each.gear_parameter for each in metiers if each.gear_parameter is not None} - {usual}
        ):
            span = f"{own[0]:g}" if len(own) == 1 else f"{own[0]:g} to {own[-1]:g}"
            now += f" Some of its métiers use {span}, and they change too."
        is_changed = any(isinstance(each, GearChange) and gear.name in each.gears for each in in_force)
        if is_changed or any(
            path.casefold().endswith(("/parameter", "/gear_parameter")) for path in set_paths
        ):
            now += " The baseline sets other values for some gears."
        size = abs(usual) or max(map(abs, own), default=0) or 1
        sliders[gear.name] = _slider(
            usual, now, unit, usual - size / 2 * bool(usual), usual + size, usual + FIRST_CHANGE * size
        )
    return sliders


def effort_sliders(fishery: Fishery, scenario: str | None, years: int | None) -> dict[str, Slider]:
    """By gear, and under "" for all of them."""
    footprint = footprint_of(fishery.snapshot_id, scenario or "")
    sliders = {}
    for name in ("", *(gear.name for gear in mapped_document(fishery).gears)):
        days = footprint.days_by_cell(ALL_YEAR, [name] if name else []).sum()
        now = f"Now: {number(float(days))} vessel-days at sea in the first year, before any measure."
        sliders[name] = Slider(0, now, "% of days at sea", 0, 100, 1, 100 * FIRST_CHANGE)
    return sliders


def _slider(present: float, now: str, unit: str, low: float, high: float, start: float) -> Slider:
    """With its ends and its start on round steps."""
    digits = -math.floor(math.log10((high - low) / STOPS))
    step = 10.0**-digits
    ends = round(math.floor(low / step) * step, digits), round(math.ceil(high / step) * step, digits)
    return Slider(present, now, unit, *ends, step, round(start, digits))


def _what_and_unit(gear: mixed.Gear) -> tuple[str, str]:
    """From a name such as "mesh size (mm)"."""
    found = re.fullmatch(r"(.*?)\s*\(([^()]*)\)", gear.parameter_name.strip())
    return (found[1], found[2]) if found else (gear.parameter_name or "a parameter", "")
