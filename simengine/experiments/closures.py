"""Closures that differ from run to run of one batch.

The candidate area is cut into pieces, each with a closure measure of its own, and a run obeys those of its
design, which is the same as closing their union. On a large fishery the designs run one at a time, each as
one closure: applying every piece's measure costs as much time there as compiling anew, and more memory.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from simengine import paths
from simengine.errors import InputError, Problem, did_you_mean
from simengine.experiments.factors import Catalogue
from simengine.experiments.members import Members
from simengine.experiments.spec import ClosedSeason, ClosureSearch, Response
from simengine.mixed.spec import Fishery, MixedScenario, Zone
from simengine.mixed.spec.measures import Closure
from simengine.request import Array, Design, Mask, RunRequest
from simengine.schema import Document

BATCH_LIMIT = 5000  # pieces times métiers


def with_cells(document: Document) -> Fishery:
    if not isinstance(document, Fishery):
        raise InputError(
            f"The model '{document.model}' has no cells to close. Vary its reserve's parameters in a design."
        )
    return document


def named(entities: Sequence[Any], names: Sequence[str], what: str, place: str) -> list[Any]:
    known = {entity.name: entity for entity in entities}
    for name in names:
        if name not in known:
            raise InputError(Problem(place, f"There is no {what} '{name}'.{did_you_mean(name, known)}"))
    return [known[name] for name in names]


class Pieces:
    def __init__(
        self,
        fishery: Fishery,
        cells: Sequence[Sequence[int]],
        response: Response,
        gears: Sequence[str] = (),
        max_crowding: float | None = None,
    ) -> None:
        self._fishery, self.cells = fishery, cells
        self._options: dict[str, Any] = {"kind": "closure", "response": response, "gears": list(gears)}
        self._options["max_crowding"] = max_crowding
        self._one_at_a_time = len(cells) * len(fishery.metiers) > BATCH_LIMIT
        taken = [each.name.casefold() for each in (*fishery.zones, *fishery.measures, *fishery.scenarios)]
        self._prefix = "candidate"
        while any(name.startswith(self._prefix) for name in taken):
            self._prefix = f"new {self._prefix}"

    def union(self, closed: Mask) -> list[int]:
        return sorted(cell for piece in np.flatnonzero(closed).tolist() for cell in self.cells[piece])

    def batches(self, batches: Iterator[Members]) -> Iterator[Members]:
        for batch in batches:
            yield from (batch[i : i + 1] for i in range(len(batch))) if self._one_at_a_time else [batch]

    def closing(self, request: RunRequest, closed: Mask, months: Array) -> tuple[Fishery, RunRequest]:
        """The request with the pieces `closed` [run, piece] shut in `months` [run, first and last]."""
        fishery, areas = self._fishery, self.cells
        if self._one_at_a_time:
            areas, closed = [self.union(closed[0]) or self.cells[0]], np.array([[closed.any()]])
        names = [f"{self._prefix} {index}" for index in range(len(areas))]
        base = request.scenario_of(fishery) or MixedScenario(name=self._prefix)
        assert isinstance(base, MixedScenario)
        zones = [Zone(name=name, cells=list(cells)) for name, cells in zip(names, areas, strict=True)]
        added = {
            "zones": [*fishery.zones, *zones],
            "measures": [*fishery.measures, *(Closure(name=n, zone=n, **self._options) for n in names)],
            "scenarios": [base.model_copy(update={"measures": [*base.measures, *names]})],
        }
        design = request.design
        columns = dict(zip(design.paths, design.values.T, strict=True)) if design else {}
        for name, obeyed in zip(names, closed.T, strict=True):
            fields = {"compliance": obeyed, "first_month": months[:, 0], "last_month": months[:, 1]}
            columns |= {paths.join("measures", name, field): values for field, values in fields.items()}
        design = Design(tuple(columns), np.column_stack(list(columns.values())).astype(float))
        return fishery.model_copy(update=added), replace(request, scenario=base.name, design=design)


def add_scenario(
    data: dict[str, Any], searched: Document, spec: ClosureSearch, design: dict[str, Any], name: str
) -> None:
    """Add a row of a search's front to a document's JSON data, as a zone, a measure and a scenario.

    The scenario has all that the search's runs had: their scenario's content, fixed values and forcing.
    """
    grid = with_cells(searched).grid.given()
    if any(data["grid"].get(key) != value for key, value in grid.items() if key != "land"):
        raise InputError("The fishery's grid has changed since the search, so its cells lie elsewhere.")
    if not (cells := cells_of(design)):
        raise InputError("This design closes nothing.")
    base = RunRequest(spec.cases[0]).scenario_of(searched)
    scenario = base.given() if base else {}
    scenario |= {
        "name": name,
        "description": f"A closure of {len(cells)} cells, from a search.",
        "measures": [*scenario.get("measures", []), name],
        "overrides": scenario.get("overrides", {}) | Catalogue(searched, spec.values).fixed,
        "forcing": [*scenario.get("forcing", []), *(row.given() for row in spec.forcing)],
    }
    months = {field: int(design[field]) for field in ClosedSeason.model_fields}
    closure: dict[str, Any] = {
        "kind": "closure",
        "zone": name,
        "response": spec.response,
        "gears": spec.gears,
        **months,
    }
    if spec.max_crowding is not None:
        closure["max_crowding"] = spec.max_crowding
    data.setdefault("zones", []).append({"name": name, "cells": cells})
    data.setdefault("measures", []).append({"name": name, **closure})
    data.setdefault("scenarios", []).append(scenario)


def cells_of(design: dict[str, Any]) -> list[int]:
    return [int(cell) for cell in design["cells"].split()]
