"""Measures as a manager would say them."""

from collections.abc import Callable, Sequence
from typing import Any

from simengine.comparison.cases import Case
from simengine.comparison.settings import measures_of, settings_of
from simengine.comparison.settings import shown as value_in_words
from simengine.comparison.words import counted, listed, number
from simengine.difference import describe
from simengine.mixed.spec import Measure
from simengine.names import MONTH_NAMES

NAMED = 4
RESPONSES = {
    "spread": "spread over the rest of their grounds",
    "stay_in_port": "stay in port",
    "switch_metier": "switch to their other métiers",
    "move_to_zone": "move to another zone",
    "discard": "fish on and discard",
}


def added_measures(baseline: Case, case: Case) -> list[Measure]:
    """Those in force in `case` that the baseline lacks, or has with other settings."""
    usual = measures_of(baseline)
    return [measure for measure in measures_of(case) if measure not in usual]


def what_is_tried(baseline: Case, case: Case) -> list[str]:
    """A sentence for each measure that `case` adds or drops, and for each value that it changes."""
    said = _in_sentences(case, added_measures(baseline, case))
    kept = {measure.name for measure in measures_of(case)}
    said += [
        f"Drop the baseline's measure {baseline.shown('measure', each.name)}."
        for each in measures_of(baseline)
        if each.name not in kept
    ]
    before, after = (each.scenario.overrides if each.scenario else {} for each in (baseline, case))
    return said + [
        f"{describe(path)}: {value_in_words(value)}."
        for path, value in after.items()
        if before.get(path) != value and not path.casefold().startswith("/measures/")
    ]


def _in_sentences(case: Case, measures: Sequence[Measure]) -> list[str]:
    """Advice rules that differ only in their population share a sentence."""
    alike: dict[str, list[Measure]] = {}
    for each in measures:
        is_one_rule = each.kind == "ices_rule" and len(each.populations) == 1
        key = each.model_dump_json(exclude={"name", "description", "populations"} if is_one_rule else None)
        alike.setdefault(key, []).append(each)
    said = []
    for first, *others in alike.values():
        stocks = [name for each in (first, *others) for name in each.populations]
        sentence = in_words(case, first.model_copy(update={"populations": stocks}))
        said.append(sentence.replace("the TAC", "the TACs", 1) if others else sentence)
    return said


def assumed_response(baseline: Case, case: Case) -> str:
    """What the measures assume that fishers do with the time that is taken from them, or nothing."""
    # Where effort follows the TAC, nobody is stopped by it.
    stopping = [
        each for each in added_measures(baseline, case) if getattr(each, "effort", "") != "follows_tac"
    ]
    responses = (RESPONSES.get(getattr(each, "response", "")) for each in stopping)
    if not (distinct := list(dict.fromkeys(filter(None, responses)))):
        return ""
    return f"This assumes that the fishers affected {' or '.join(distinct)}, which can decide who loses."


def in_words(case: Case, measure: Measure) -> str:
    def names(dimension: str, chosen: Sequence[str], otherwise: str = "") -> str:
        shown = [case.shown(dimension, name) for name in chosen]
        rest = [f"{len(shown) - NAMED + 1} more"] if len(shown) > NAMED else []
        return listed([*shown[: NAMED - len(rest)], *rest]) or otherwise

    if (action := _action(case, measure, names)) is None:
        return settings_of(measure)
    stated = {"closure": "zone", "gear_ban": "gears", "gear_change": "gears", "strategy_change": "strategies"}
    scopes = [
        f"{one if len(chosen) == 1 else many} {names(dimension, chosen)}"
        for field, dimension, one, many in (
            ("gears", "gear", "the gear", "the gears"),
            ("metiers", "metier", "the métier", "the métiers"),
            ("fleets", "fleet", "the fleet", "the fleets"),
            ("strategies", "strategy", "the strategy", "the strategies"),
        )
        if (chosen := getattr(measure, field)) and stated.get(measure.kind) != field
    ]
    if measure.populations and type(measure).model_fields["populations"].description == _CATCHERS:
        scopes.append(f"those who catch {names('population', measure.populations)}")
    if measure.kind == "closure":
        action += f" to {', within '.join(scopes) or 'all fishing'}"
    else:
        scopes += [f"those who fish in {case.shown('zone', measure.zone)}"] if measure.zone else []
        action += f", for {', within '.join(scopes)}" if scopes else ""
    return ", ".join([action, *_when(case, measure)]) + "."


_CATCHERS = Measure.model_fields["populations"].description


def _when(case: Case, measure: Measure) -> list[str]:
    calendar, said = case.extent.calendar, []
    first, last = round(measure.first_month), round(measure.last_month)
    if (last - first) % 12 != 11:
        months = MONTH_NAMES[first - 1], MONTH_NAMES[last - 1]
        said.append(f"each {months[0]}" if first == last else "from {} to {}".format(*months))
    elif measure.kind == "closure":
        said.append("all year")
    since = max(1, calendar.run_year(round(measure.first_year)))
    if measure.last_year is not None:
        said.append(f"in {calendar.span(since, calendar.run_year(round(measure.last_year)))}")
    elif since > 1:
        said.append(f"starting in {calendar.name(since)}")
    if measure.condition:
        said.append("while its condition holds")
    if measure.compliance < 1:
        said.append(f"with {_percent(measure.compliance)} of the effort complying")
    return said


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _action(case: Case, measure: Any, names: Callable[..., str]) -> str | None:
    """None for a kind that has no words here, such as a plug-in's."""
    stocks = names("population", measure.populations, "every population")
    match measure.kind:
        case "closure" if measure.rotation:
            zones = names("zone", [measure.zone, *measure.rotation])
            return f"Close {zones} in turn, for {counted(round(measure.rotation_years), 'year')} each,"
        case "closure":
            return f"Close {names('zone', [measure.zone])}"
        case "tac":
            return f"Limit the {measure.limits} of {stocks} to {measure.amount:,.12g} {measure.unit} a year"
        case "harvest_rule":
            size = "spawning stock" if measure.indicator == "ssb" else "biomass"
            aim = f"the TAC of {stocks} at {_percent(measure.target)} of its {size}"
            if measure.sets == "effort":
                aim = f"the effort on {stocks} at {_percent(measure.target)} of the usual"
            cut = f", and less when its {size} is below {number(measure.trigger_tonnes)} t"
            return f"Set {aim}{cut if measure.trigger_tonnes else ''}"
        case "ices_rule":
            f = "Fmsy" if measure.target_f is None else f"an F of {measure.target_f:g}"
            trigger = (
                "MSY Btrigger" if measure.trigger_tonnes is None else f"{measure.trigger_tonnes:,.12g} t"
            )
            cap = f", changing by at most {_percent(measure.max_change)} a year" if measure.max_change else ""
            return f"Set the TAC of {stocks} for {f}, and less when SSB is below {trigger}{cap}"
        case "quota_effort":
            return f"Fish until the {'first' if measure.rule == 'min' else 'last'} quota is used"
        case "effort_cap":
            return f"Limit time at sea to {measure.days_per_year:,.12g} vessel-days a year"
        case "effort_cut":
            steps = f" over {measure.over_years:g} years" if measure.over_years > 1 else ""
            return f"Cut effort by {_percent(measure.cut)}{steps}"
        case "days_at_sea":
            return f"Limit each vessel to {measure.days_per_month:g} days at sea a month"
        case "licences":
            return f"License only {measure.vessels:,.12g} vessels"
        case "gear_ban":
            return f"Ban {names('gear', measure.gears)}"
        case "gear_change":
            gears = (each for each in getattr(case.document, "gears", ()) if each.name in measure.gears)
            parameter = listed([*dict.fromkeys(each.parameter_name or "parameter" for each in gears)])
            changes = [f"the {parameter} to {measure.value:g}"] if measure.value is not None else []
            changes += [f"the category to {measure.category}"] if measure.category else []
            return f"On {names('gear', measure.gears)}, change {listed(changes) or 'nothing'}"
        case "minimum_size":
            return f"Discard {stocks} under {measure.length:g} cm"
        case "discard_survival":
            return f"Let {_percent(measure.survival)} of the discards of {stocks} survive"
        case "landing_obligation":
            return f"Forbid the discarding of {stocks}"
        case "strategy_change":
            leaving, joined = names("strategy", measure.strategies), names("strategy", [measure.to_strategy])
            return f"Move {_percent(measure.share)} of the vessels of {leaving} to {joined}"
        case "custom":
            return f"Apply the custom rule {names('measure', [measure.name])}"
    return None
