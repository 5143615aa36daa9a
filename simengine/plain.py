"""Paths, scenarios, forcing and designs for models whose document is a plain tree of parameters."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy, deepcopy
from math import prod
from typing import Any, Generic, TypeVar

import numpy as np
from pydantic import JsonValue

from simengine import paths
from simengine.documents import validate
from simengine.errors import InputError, Problem, did_you_mean
from simengine.request import Array, Margin, RunRequest
from simengine.schema import Document, ForcingRow, Hints, Scenario, Spec, Text, field, hints
from simengine.tables import Table, margin_for

MAX_RECORDED_NUMBERS = 250_000_000
_NOT_PARAMETERS = ("format_version", "model", "name", "description", "scenarios")

When = tuple[int | None, int | None]  # year and month; None is every one


class PlainScenario(Scenario):
    overrides: dict[Text, JsonValue] = field({}, "Fields that differ in this scenario, by path.")  # type: ignore[assignment]


class PlainDocument(Document):
    scenarios: list[PlainScenario] = field([], "The cases to compare.")  # type: ignore[assignment]


Plain = TypeVar("Plain", bound=PlainDocument)


def parameters(document: Document) -> list[paths.Parameter]:
    """Every number in the document. Items of a list go by their name, or else by position from 0."""
    return list(_numbers(document, (), Hints()))


def _numbers(value: Any, place: tuple[str, ...], hint: Hints) -> Iterator[paths.Parameter]:
    if isinstance(value, Spec):
        for name in type(value).model_fields:
            if name not in _NOT_PARAMETERS and not (own := hints(type(value), name)).structural:
                yield from _numbers(getattr(value, name), (*place, name), own)
    elif isinstance(value, list | tuple | dict):
        for key, item in _children(value).items():
            yield from _numbers(item, (*place, key), hint)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield paths.Parameter(paths.join(*place), float(value), hint.minimum, hint.maximum)


def _children(value: Any) -> dict[str, Any]:
    if isinstance(value, dict):
        return value
    names = (item.get("name") if isinstance(item, dict) else getattr(item, "name", None) for item in value)
    keys = [name if name and isinstance(name, str) else str(index) for index, name in enumerate(names)]
    if len(set(keys)) < len(keys):  # a repeated name would hide an item
        keys = [str(index) for index in range(len(keys))]
    return dict(zip(keys, value, strict=True))


def with_values(document: Plain, values: Mapping[str, Any]) -> Plain:
    """A valid copy with these fields set. What was left to its default stays so, unless a path enters it."""
    given, whole = document.given(), document.model_dump(mode="json")
    for path, value in values.items():
        segments = paths.split(path)
        target: Any = given
        full: Any = whole
        for depth, segment in enumerate(segments):
            children = _children(full) if isinstance(full, list | dict) else {}
            if depth == 0 and segment in _NOT_PARAMETERS:
                raise InputError(Problem(path, "This is not a parameter of the model, so it cannot be set."))
            if segment not in children:
                where = paths.join(*segments[:depth]) or "/"
                message = (
                    f"Unknown path: there is no '{segment}' in {where}.{did_you_mean(segment, children)}"
                )
                raise InputError(Problem(path, message))
            key: Any = list(children).index(segment) if isinstance(full, list) else segment
            if depth == len(segments) - 1:
                # Copies, as a later path may lead into this value.
                target[key], full[key] = deepcopy(value), deepcopy(value)
            else:
                full = full[key]
                target = target.setdefault(key, full) if isinstance(target, dict) else target[key]
    changed = validate(given)
    assert isinstance(changed, type(document))
    return changed


def scenario_errors(
    document: Plain, check_request: Callable[[Plain, RunRequest], object] | None = None
) -> list[Problem]:
    """For a model's `errors`: each scenario must give a valid document, and force paths that exist.

    With `check_request`, which must make the `Settings` itself, each must also be able to start.
    """
    problems = []
    names = [scenario.name for scenario in document.scenarios]
    for scenario in document.scenarios:
        if names.count(scenario.name) > 1:
            message = f"There is already a scenario called '{scenario.name}'."
            problems.append(Problem(paths.join("scenarios", scenario.name, "name"), message))
        try:
            (check_request or Settings)(document, RunRequest(scenario.name))
        except InputError as error:
            forced = {row.path for row in scenario.forcing}
            for problem in error.problems:
                name = "forcing" if problem.place in forced else "overrides"
                problems.append(Problem(paths.join("scenarios", scenario.name, name), str(problem)))
    return list(dict.fromkeys(problems))


class Settings(Generic[Plain]):
    """A document's numbers as a request leaves them. `document` has the scenario's overrides in it."""

    def __init__(self, document: Plain, request: RunRequest) -> None:
        scenario = request.scenario_of(document)
        alone = document.model_copy(update={"scenarios": []})
        self.document: Plain = (
            with_values(alone, scenario.overrides) if scenario and scenario.overrides else alone
        )
        self.runs = request.runs
        self._known = {parameter.path: parameter for parameter in parameters(self.document)}
        self._designed: dict[str, Array] = {}
        if request.design is not None:
            for path, column in zip(
                request.design.paths, np.asarray(request.design.values, dtype=float).T, strict=True
            ):
                self._designed[self._checked(path, column)] = column
        self._forced: dict[str, dict[When, float]] = {}
        for rows in (scenario.forcing if scenario else (), request.forcing):
            self._add_forcing(rows)

    def _add_forcing(self, rows: Sequence[ForcingRow]) -> None:
        by_path: dict[str, dict[When, float]] = {}
        for row in rows:
            by_path.setdefault(self._spelt(row.path), {})[row.year, row.month] = row.value
        for path, values in by_path.items():
            self._forced.setdefault(self._checked(path, np.array(list(values.values()))), {}).update(values)

    def _spelt(self, path: str) -> str:
        """The path as the document spells it, if only its letter case differs."""
        if path in self._known:
            return path
        alike = [known for known in self._known if known.casefold() == path.casefold()]
        return alike[0] if len(alike) == 1 else path

    def _checked(self, path: str, values: Array) -> str:
        """The path as the document spells it, if the document is valid at the least and greatest value."""
        known = self._spelt(path)
        if known not in self._known:
            try:
                with_values(self.document, {path: float(values[0])})
            except InputError as error:
                if error.problems[0].message.startswith(("Unknown path", "A path starts")):
                    raise
            raise InputError(Problem(path, "This is not a number that can differ between runs or months."))
        # One fraction is tried too, as the field may hold whole numbers.
        for value in np.unique([values.min(), values.max(), *values[values != np.round(values)][:1]]):
            try:
                with_values(self.document, {known: float(value)})
            except InputError as error:
                raise InputError(
                    Problem(path, f"{value:g} is refused. {error.problems[0].message}")
                ) from None
        return known

    def refuse_forcing(self, *prefixes: str) -> None:
        """For parameters that the model reads once, as a run starts."""
        for path in self._forced:
            if any(f"{path}/".startswith(f"{prefix}/") for prefix in prefixes):
                raise InputError(
                    Problem(path, "This is fixed for a whole run: set it in a design or a scenario.")
                )

    def refuse_months_after(self, last: int) -> None:
        """For models with fewer than twelve steps a year, whose `month` is the step within the year."""
        for path, values in self._forced.items():
            if (month := max(month or 0 for _, month in values)) > last:
                message = f"This model has {last} steps a year, so 'month' is from 1 to {last}, not {month}."
                raise InputError(Problem(path, message))

    def batches(self, size: int) -> Iterator[tuple[slice, "Settings[Plain]"]]:
        """The runs, at most `size` at a time, each batch with settings of its own."""
        for first in range(0, self.runs, size):
            runs = slice(first, min(first + size, self.runs))
            batch = copy(self)
            batch.runs = runs.stop - first
            batch._designed = {path: np.array(column[runs]) for path, column in self._designed.items()}
            yield runs, batch

    def forced(self, path: str, year: int, month: int | None = None) -> float | None:
        """What forcing sets then, if anything. A row that names the year beats one that does not."""
        values = self._forced.get(path, {})
        for when in ((year, month), (year, None), (None, month), (None, None)):
            if when in values:
                return values[when]
        return None

    def forcing_at(self, year: int, month: int | None = None) -> tuple[float | None, ...]:
        """Equal for two steps that have the same parameters, so that a model can reuse its work."""
        return tuple(self.forced(path, year, month) for path in self._forced)

    def value(self, path: str, year: int | None = None, month: int | None = None) -> Array:
        """[run]: one number; with a year, as forcing leaves it then."""
        if year is not None and (forced := self.forced(path, year, month)) is not None:
            return np.full(self.runs, forced)
        if path in self._designed:
            return self._designed[path]
        return np.full(self.runs, self._known[path].value, dtype=float)

    def values(self, pattern: str, year: int | None = None, month: int | None = None) -> Array:
        """[run, match]: the numbers whose paths fit a pattern with `*`, in the document's order."""
        columns = [self.value(path, year, month) for path in paths.matching(pattern, self._known)]
        return np.stack(columns, axis=1) if columns else np.empty((self.runs, 0))

    def of_run(self, run: int, year: int | None = None, month: int | None = None) -> Plain:
        """The document of one run (from 0), for models that take their runs one at a time."""
        changed = [*self._designed, *(self._forced if year is not None else ())]
        values = {path: float(self.value(path, year, month)[run]) for path in changed}
        return with_values(self.document, values) if values else self.document


class Recorder:
    """The margins that a request asks for, filled step by step. `sizes` gives each dimension's length."""

    def __init__(
        self,
        request: RunRequest,
        tables: Mapping[str, Table],
        usual: Sequence[Margin],
        sizes: Mapping[str, int],
        steps: int,
    ) -> None:
        asked = usual if request.margins is None else request.margins
        margins = [margin_for(tables, margin.table, margin.by) for margin in asked]
        shapes = {margin: (request.runs, steps, *(sizes[name] for name in margin.by)) for margin in margins}
        if (numbers := sum(map(prod, shapes.values()))) > MAX_RECORDED_NUMBERS:
            raise InputError(
                f"This would record {numbers:,} numbers, and the limit is {MAX_RECORDED_NUMBERS:,}. "
                "Ask for fewer runs, years or tables."
            )
        self._tables = tables
        self.wanted = {margin.table for margin in margins}
        self.recorded: dict[Margin, Array] = {margin: np.empty(shape) for margin, shape in shapes.items()}

    def record(self, table: str, runs: slice, step: int, values: Array) -> None:
        """`values` is [run, *the table's dimensions], and `step` counts from 0."""
        dimensions = self._tables[table].dimensions
        for margin, stored in self.recorded.items():
            if margin.table == table:
                summed = tuple(axis for axis, name in enumerate(dimensions, 1) if name not in margin.by)
                stored[runs, step] = values.sum(summed) if summed else values
