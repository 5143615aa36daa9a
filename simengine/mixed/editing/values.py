"""Write parameter values into a document, by path."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from simengine.documents import validate
from simengine.errors import InputError, Problem
from simengine.mixed.compiling import compiled
from simengine.mixed.runtime.parameters import Parameters, Target
from simengine.mixed.spec import Fishery
from simengine.mixed.spec.references import Place
from simengine.request import Design, RunRequest
from simengine.schema import ForcingRow


def container(data: Any, place: Place) -> Any:
    """The mapping, in a document's JSON data, that holds the last segment of `place`; made if absent."""
    for segment in place[:-1]:
        if isinstance(data, list):
            data = next(item for item in data if item["name"] == segment)
        elif isinstance(data, dict):
            data = data.setdefault(segment, {})
    return data


def with_values(fishery: Fishery, values: Mapping[str, float]) -> Fishery:
    """The fishery that runs as this one does under a design of these values.

    Its own forcing lets go of their paths, as it would otherwise hide them.
    """
    data = fishery.given()
    design = Design(tuple(values), np.array([list(values.values())], dtype=float))
    parameters = compiled(fishery, RunRequest(design=design))[0].parameters
    for path, value in values.items():
        places = parameters.places(path)
        for place, target in dict(reversed(places)).items():
            # A season with no catchability of its own follows the population's.
            if place != places[0][0] and target.block.rows[target.row].given is None:
                continue
            if place[2:3] == ("recruitment_links",) and "recruitment_links" not in container(data, place[:3]):
                population = container(data, place[:3])
                even = dict.fromkeys(population["recruitment_zones"], 1.0)
                population["recruitment_links"] = {
                    zone: dict(even) for zone in population["reproduction_zones"]
                }
            if place[2:3] == ("recruitment_spread",):
                container(data, place[:3]).setdefault("recruitment_spread", [1.0])[int(place[3])] = value
                continue
            holder = container(data, place)
            if not isinstance(holder, dict):
                raise InputError(Problem(path, "One formula gives this for every zone: edit the formula."))
            old = holder.get(place[-1], target.block.rows[target.row].given)
            holder[place[-1]] = value if target.column is None else _with_class(old, target, value, path)
    if fishery.forcing:
        data["forcing"] = [row.given() for row in _forcing_beneath(fishery.forcing, values, parameters)]
    changed = validate(data)
    assert isinstance(changed, Fishery)
    return changed


def _forcing_beneath(
    forcing: list[ForcingRow], values: Mapping[str, float], parameters: Parameters
) -> Iterator[ForcingRow]:
    """A row that sets nothing but what `values` set is dropped. One that sets more, such as every class
    where they set one, is followed by rows that put the values back."""
    taken = {path: parameters.entries(path) for path in values}
    all_taken = set().union(*taken.values())
    for row in forcing:
        own = parameters.entries(row.path)
        if own.isdisjoint(all_taken):
            yield row
        elif not own <= all_taken:
            yield row
            for path, value in values.items():
                if not own.isdisjoint(taken[path]):
                    yield row.model_copy(update={"path": path, "value": float(value)})


def _with_class(old: Any, target: Target, value: float, path: str) -> list[float] | str:
    if old is None:
        raise InputError(Problem(path, "The other classes have no value yet: give them one first."))
    if isinstance(old, str):
        if target.block.hints.formula == "growth":
            raise InputError(Problem(path, "A growth curve gives this length: edit the curve."))
        return f"if class_index == {target.column}:\n    return {float(value)!r}\n{textwrap.dedent(old)}"
    values = list(old) if isinstance(old, list) else [old] * target.block.columns
    values[target.column or 0] = value
    return values
