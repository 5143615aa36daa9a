"""Paths, scenarios, forcing and designs for models whose document is a plain tree of parameters."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from pydantic import JsonValue

from simengine import paths
from simengine.documents import validate
from simengine.errors import InputError, Problem, did_you_mean
from simengine.request import Array, RunRequest
from simengine.schema import Document, Hints, Scenario, Spec, Text, field, hints

_NOT_PARAMETERS = ("format_version", "model", "name", "description", "scenarios")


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
    return {name or str(index): item for index, (name, item) in enumerate(zip(names, value, strict=True))}


def with_values(document: Plain, values: Mapping[str, Any]) -> Plain:
    """A valid copy with these fields set. What was left to its default stays so, unless a path enters it."""
    given, whole = document.given(), document.model_dump(mode="json")
    for path, value in values.items():
        segments = paths.split(path)
        target, full = given, whole
        for depth, segment in enumerate(segments):
            children = _children(full) if isinstance(full, list | dict) else {}
            if segment not in children or segments[0] in _NOT_PARAMETERS:
                where = paths.join(*segments[:depth]) or "/"
                message = (
                    f"Unknown path: there is no '{segment}' in {where}.{did_you_mean(segment, children)}"
                )
                raise InputError(Problem(path, message))
            key: Any = list(children).index(segment) if isinstance(full, list) else segment
            if depth == len(segments) - 1:
                target[key] = value
            else:
                full = full[key]
                target = target.setdefault(key, full) if isinstance(target, dict) else target[key]
    changed = validate(given)
    assert isinstance(changed, type(document))
    return changed


def scenario_errors(document: PlainDocument) -> list[Problem]:
    """For a model's `errors`: each scenario must give a valid document, and force paths that exist."""
    problems = []
    names = [scenario.name for scenario in document.scenarios]
    for scenario in document.scenarios:
        if names.count(scenario.name) > 1:
            message = f"There is already a scenario called '{scenario.name}'."
            problems.append(Problem(paths.join("scenarios", scenario.name, "name"), message))
        try:
            Settings(document, RunRequest(scenario.name))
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
        self._forced: dict[str, dict[tuple[int | None, int | None], float]] = {}
        rows = [*(scenario.forcing if scenario else ()), *request.forcing]
        for path in dict.fromkeys(row.path for row in rows):
            own = {(row.year, row.month): row.value for row in rows if row.path == path}
            self._forced.setdefault(self._checked(path, np.array(list(own.values()))), {}).update(own)

    def _checked(self, path: str, values: Array) -> str:
        """The path as the document spells it, if the document is valid at the least and greatest value."""
        known = path if path in self._known else path.lower()
        if known not in self._known:
            with_values(self.document, {path: float(values[0])})  # says why, if the path is unknown
            raise InputError(Problem(path, "This is not a number that can differ between runs or months."))
        for value in {float(values.min()), float(values.max())}:
            try:
                with_values(self.document, {known: value})
            except InputError as error:
                raise InputError(
                    Problem(path, f"{value:g} is refused. {error.problems[0].message}")
                ) from None
        return known

    @property
    def forced_paths(self) -> Sequence[str]:
        return list(self._forced)

    def refuse_forcing(self, *prefixes: str) -> None:
        """For parameters that the model reads once, as a run starts."""
        for path in self._forced:
            if any(f"{path}/".startswith(f"{prefix}/") for prefix in prefixes):
                raise InputError(
                    Problem(path, "This is fixed for a whole run: set it in a design or a scenario.")
                )

    def value(self, path: str, year: int | None = None, month: int | None = None) -> Array:
        """[run]: one number; with a year, as forcing leaves it then."""
        forced = self._forced.get(path, {}) if year is not None else {}
        for when in ((year, month), (year, None), (None, month), (None, None)):
            if when in forced:
                return np.full(self.runs, forced[when])
        if path in self._designed:
            return self._designed[path]
        return np.full(self.runs, self._known[path].value, dtype=float)

    def values(self, pattern: str, year: int | None = None, month: int | None = None) -> Array:
        """[run, match]: the numbers whose paths fit a pattern with `*`, in the document's order."""
        return np.stack(
            [self.value(path, year, month) for path in paths.matching(pattern, self._known)], axis=1
        )

    def of_run(self, run: int, year: int | None = None, month: int | None = None) -> Plain:
        """The document of one run (from 0), for models that take their runs one at a time."""
        changed = [*self._designed, *(self._forced if year is not None else ())]
        values = {path: float(self.value(path, year, month)[run]) for path in changed}
        return with_values(self.document, values) if values else self.document
