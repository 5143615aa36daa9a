"""How the inputs of runs differ, and the numbers along which scenarios can be ranged."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_origin

from simengine import paths, registry, results
from simengine.comparison.cases import Case
from simengine.comparison.cautions import forcing_of
from simengine.comparison.words import listed
from simengine.difference import describe, differences
from simengine.mixed.spec import Fishery, Measure
from simengine.schema import hints

Key = tuple[str, ...]

DIFFERENCES_SHOWN = 30


@dataclass(frozen=True)
class Axis:
    """`values` has each case's number, or None. `line` lists, in order, the cases that differ in nothing
    else; `points` lists those that differ from one of them in one other setting alone."""

    title: str
    values: list[float | None]
    line: list[int]
    points: list[int]


def measures_of(case: Case) -> list[Measure]:
    """The measures in force, with the scenario's overrides in them."""
    scenario, document = case.scenario, case.document
    if scenario is None or not isinstance(document, Fishery):
        return []
    by_name = {measure.name: measure for measure in document.measures}
    changed: dict[str, dict[str, float]] = defaultdict(dict)
    for path, value in scenario.overrides.items():
        if place := _in_measure(path, list(by_name)):
            changed[place[0]][place[1]] = value
    return [by_name[name].model_copy(update=changed[name]) for name in getattr(scenario, "measures", ())]


def _in_measure(path: str, names: Sequence[str]) -> tuple[str, str] | None:
    """(measure, field), spelt as the document has them: letter case matters only between two names."""
    collection, *place = paths.split(path)
    if collection.casefold() != "measures" or len(place) != 2:
        return None
    alike = (name for name in names if name.casefold() == place[0].casefold())
    name = place[0] if place[0] in names else next(alike, None)
    return (name, place[1].casefold()) if name else None


def assumptions(case: Case) -> list[str]:
    """What the run adds to its fishery: each measure with its settings, overrides and forcing."""
    scenario, measures = case.scenario, measures_of(case)
    said = [settings_of(measure) for measure in measures]
    for path, value in (scenario.overrides if scenario else {}).items():
        if not _in_measure(path, [measure.name for measure in measures]):
            said.append(f"{describe(path)}: {shown(value)}.")
    if rows := len(forcing_of(case)):
        said.append(f"Forcing sets parameters in given months, in {rows:,} row{'s' * (rows > 1)}.")
    if design := case.inputs.design:
        said.append(f"The figures are means over {len(design['values']):,} parameter sets.")
    return said


def settings_of(measure: Measure) -> str:
    """Every setting that a measure was given, by its field's title."""
    given = [
        f"{(info.title or name).replace('_', ' ').lower()}: {_field_text(measure, name)} "
        f"{hints(type(measure), name).unit}".strip()
        for name, info in type(measure).model_fields.items()
        if name in measure.model_fields_set - {"name", "description", "kind"} or name in ("unit", "response")
    ]
    return f"{measure.name} ({measure.kind.replace('_', ' ')}): {'; '.join(given)}."


def notes_of(case: Case) -> list[str]:
    return case.remembered("notes", lambda: results.notes(case.result))


def measure_remarks(case: Case) -> list[str]:
    """The engine's notes on why measures did less than one may think. Each starts with a measure's name."""
    names = tuple(f"'{name}': " for name in getattr(case.scenario, "measures", ()))
    return [note for note in notes_of(case) if note.startswith(names)]


def _field_text(measure: Measure, name: str) -> str:
    is_choice = get_origin(type(measure).model_fields[name].annotation) is Literal
    return shown(getattr(measure, name)).replace("_", " " if is_choice else "_")


def input_differences(baseline: Case, case: Case) -> list[str]:
    said = list(_scenario_differences(baseline, case))
    before, after = baseline.inputs, case.inputs
    for label, old, new in (
        ("Years", baseline.extent.years, case.extent.years),
        ("Seed", before.seed, after.seed),
        ("Replicates", before.replicates, after.replicates),
        ("Halieus version", baseline.engine_version, case.engine_version),
    ):
        if old != new:
            said.append(f"{label}: {new} instead of {old}.")
    if list(before.forcing) != list(after.forcing):
        said.append(f"The forcing differs: {len(after.forcing):,} rows against {len(before.forcing):,}.")
    if before.design != after.design:
        said.append("The parameter sets of the design differ.")
    if baseline.document is not case.document:
        data = [{**each.document.given(), "scenarios": []} for each in (baseline, case)]
        said += [each.text for each in differences(*data)]
    if len(said) > DIFFERENCES_SHOWN:
        said[DIFFERENCES_SHOWN:] = [f"And {len(said) - DIFFERENCES_SHOWN:,} more."]
    return said


def _scenario_differences(baseline: Case, case: Case) -> Iterator[str]:
    before, after = (each.scenario.given() if each.scenario else {} for each in (baseline, case))
    old, new = before.get("measures", []), after.get("measures", [])
    for verb, names, others in (("Adds", new, old), ("Drops", old, new)):
        if only := [name for name in names if name not in others]:
            yield f"{verb} the measure{'s' * (len(only) > 1)} {listed(only)}."
    if old != new and sorted(old) == sorted(new):
        yield "The measures apply in another order."
    old, new = before.get("overrides", {}), after.get("overrides", {})
    for path in {**old, **new}:
        if path not in new:
            yield f"{describe(path)}: as in the fishery, instead of {shown(old[path])}."
        elif new[path] != old.get(path):
            instead = f" instead of {shown(old[path])}" if path in old else ""
            yield f"{describe(path)}: {shown(new[path])}{instead}."
    if before.get("forcing", []) != after.get("forcing", []):
        counts = [len(each.get("forcing", [])) for each in (after, before)]
        yield f"The scenario's forcing differs: {counts[0]:,} rows against {counts[1]:,}."


def shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.12g}"
    if isinstance(value, list | dict):
        is_short = isinstance(value, list) and 0 < len(value) <= 12
        return ", ".join(map(shown, value)) if is_short else f"a table of {len(value):,} entries"
    return "none" if value is None else str(value)


def axes(cases: Sequence[Case]) -> list[Axis]:
    """Every number in which two or more cases alone differ, the longest line first."""
    titles: dict[Key, str] = {}
    settings = [dict(_settings(case, titles)) for case in cases]
    for key in [key for key in titles if key[0] == "path"]:
        for case, own in zip(cases, settings, strict=True):
            if key not in own and (usual := _usual_value(case, key[1])) is not None:
                own[key] = usual
    found = []
    for key, title in titles.items():
        values = [float(own[key]) if _is_number(own.get(key)) else None for own in settings]
        numbered = {index: value for index, value in enumerate(values) if value is not None}
        families: dict[int, list[int]] = defaultdict(list)
        for index in numbered:
            head = next(
                (each for each in families if _unlike(settings[each], settings[index]) <= {key}), index
            )
            families[head].append(index)
        for family in families.values():
            if len({numbered[index] for index in family}) > 1:
                points = [
                    index
                    for index in numbered
                    if index not in family
                    and any(len(_unlike(settings[index], settings[each]) | {key}) == 2 for each in family)
                    and numbered[index] in {numbered[each] for each in family}
                ]
                found.append(Axis(title, values, sorted(family, key=numbered.__getitem__), points))
    return sorted(found, key=lambda axis: -len(axis.line))


def _settings(case: Case, titles: dict[Key, str]) -> Iterator[tuple[Key, Any]]:
    """A run's inputs without their names. A closure's zone counts by its size, wherever it lies."""
    document, scenario, inputs = case.document, case.scenario, case.inputs
    measures = measures_of(case)
    for position, measure in enumerate(measures):
        turn = str([each.kind for each in measures[:position]].count(measure.kind))
        kind = "TAC" if measure.kind == "tac" else measure.kind.replace("_", " ").capitalize()
        for name, info in type(measure).model_fields.items():
            key, value = ("measure", measure.kind, turn, name), getattr(measure, name)
            if name == "zone" and value and measure.kind == "closure" and isinstance(document, Fishery):
                zone = next(each for each in document.zones if each.name == value)
                titles[key], value = "Closed area (cells)", sum(zone.cover) if zone.cover else len(zone.cells)
            elif _is_number(value):
                unit = getattr(measure, "unit", "") if name == "amount" else hints(type(measure), name).unit
                titles[key] = (
                    f"{kind}, {(info.title or name).replace('_', ' ').lower()}{unit and f' ({unit})'}"
                )
            if name not in ("name", "description"):
                yield key, value
    for path, value in (scenario.overrides if scenario else {}).items():
        if not _in_measure(path, [measure.name for measure in measures]):
            titles["path", path] = describe(path)
            yield ("path", path), value
    forcing = [(row.year, row.month, row.path, row.value) for row in (scenario.forcing if scenario else ())]
    yield ("run",), json.dumps([forcing, list(inputs.forcing), inputs.design, inputs.seed])


def _usual_value(case: Case, path: str) -> float | None:
    def look_up() -> float | None:
        parameters = registry.model_named(case.document.model).parameters(case.document)
        return next((each.value for each in parameters if each.path == path), None)

    return case.remembered(("usual", path), look_up)


def _unlike(first: dict[Key, Any], second: dict[Key, Any]) -> set[Key]:
    return {key for key in first.keys() | second.keys() if first.get(key) != second.get(key)}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
