"""The numbers of each run and month, as the status quo, a scenario, a design and forcing leave them."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Generic

import numpy as np

from simengine import paths
from simengine.errors import InputError, Problem
from simengine.models.common.document import Plain, forcing_outside, parameters, with_values
from simengine.request import Array, RunRequest
from simengine.schema import ForcingRow
from simengine.years import Calendar

When = tuple[int | None, int | None]  # year and month; None is every one


class Settings(Generic[Plain]):
    """A document's numbers as a request leaves them. `document` has the scenario's overrides in it."""

    def __init__(self, document: Plain, request: RunRequest) -> None:
        scenario = request.scenario_of(document)
        Calendar().check([*document.forcing, *request.forcing])
        alone = document.model_copy(update={"scenarios": [], "forcing": []})
        self.document: Plain = (
            with_values(alone, scenario.overrides) if scenario and scenario.overrides else alone
        )
        self.runs = request.runs
        self._known = {parameter.path: parameter for parameter in parameters(self.document)}
        self._designed: dict[str, Array] = {}
        self._multipliers: dict[str, Array] = {}
        self._status_quo = self._by_path(forcing_outside(document, scenario.overrides if scenario else ()))
        if (design := request.design) is not None:
            for path, column in zip(design.paths, np.asarray(design.values, dtype=float).T, strict=True):
                if path in design.multipliers:
                    self._scale(path, column)
                else:
                    self._designed[known := self._checked(path, column)] = column
                    self._status_quo.pop(known, None)
        self._forced = self._by_path([*(scenario.forcing if scenario else ()), *request.forcing])
        self._changing = list(self._status_quo | self._forced)

    def _scale(self, path: str, multipliers: Array) -> None:
        known = self._spelt(path)
        own = self._known[known].value if known in self._known else 1.0
        usual = np.array([own, *self._status_quo.get(known, {}).values()], dtype=float)
        self._multipliers[self._checked(path, np.outer(usual, multipliers).ravel())] = multipliers

    def _by_path(self, rows: Sequence[ForcingRow]) -> dict[str, dict[When, float]]:
        by_path: dict[str, dict[When, float]] = {}
        for row in rows:
            by_path.setdefault(self._spelt(row.path), {})[row.year, row.month] = row.value
        for path, values in by_path.items():
            self._checked(path, np.array(list(values.values())))
        return by_path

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
        for path in self._changing:
            if any(f"{path}/".startswith(f"{prefix}/") for prefix in prefixes):
                raise InputError(
                    Problem(path, "This is fixed for a whole run: set it in a design or a scenario.")
                )

    def refuse_months_after(self, last: int) -> None:
        """For models with fewer than twelve steps a year, whose `month` is the step within the year."""
        for path, values in (*self._status_quo.items(), *self._forced.items()):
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
            batch._multipliers = {path: np.array(column[runs]) for path, column in self._multipliers.items()}
            yield runs, batch

    def forcing_at(self, year: int, month: int | None = None) -> tuple[float | None, ...]:
        """Equal for two steps that have the same parameters, so that a model can reuse its work."""
        layers = (self._status_quo, self._forced)
        return tuple(_at(values, year, month) for layer in layers for values in layer.values())

    def value(self, path: str, year: int | None = None, month: int | None = None) -> Array:
        """[run]: one number; with a year, as forcing leaves it then."""
        if year is not None and (forced := _at(self._forced.get(path, {}), year, month)) is not None:
            return np.full(self.runs, forced)
        if path in self._designed:
            return self._designed[path]
        usual = None if year is None else _at(self._status_quo.get(path, {}), year, month)
        values = np.full(self.runs, self._known[path].value if usual is None else usual, dtype=float)
        return values * self._multipliers.get(path, 1.0)

    def values(self, pattern: str, year: int | None = None, month: int | None = None) -> Array:
        """[run, match]: the numbers whose paths fit a pattern with `*`, in the document's order."""
        columns = [self.value(path, year, month) for path in paths.matching(pattern, self._known)]
        return np.stack(columns, axis=1) if columns else np.empty((self.runs, 0))

    def of_run(self, run: int, year: int | None = None, month: int | None = None) -> Plain:
        """The document of one run (from 0), for models that take their runs one at a time."""
        changed = [*self._designed, *self._multipliers, *(self._changing if year is not None else ())]
        values = {path: float(self.value(path, year, month)[run]) for path in changed}
        return with_values(self.document, values) if values else self.document


def _at(values: dict[When, float], year: int, month: int | None) -> float | None:
    """A row that names the year beats one that does not."""
    for when in ((year, month), (year, None), (None, month), (None, None)):
        if when in values:
            return values[when]
    return None
