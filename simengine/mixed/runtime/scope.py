"""What formulas can see of a run, and their evaluation with errors in the user's terms."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from simengine import paths, randomness
from simengine.errors import Problem, SimulationError, did_you_mean
from simengine.formula import Call, Evaluation, Formula, FormulaError, parse, values
from simengine.mixed.runtime.clock import Clock
from simengine.mixed.spec.references import Place
from simengine.request import Array, Indices

RANDOM = frozenset({"uniform", "normal", "lognormal"})
_CLOCK = ("month", "year", "calendar_year", "step", "days_in_month")
_PASSING = RANDOM | {"year", "calendar_year", "step", "past"}
_CHANGING = _PASSING.union(_CLOCK)


@dataclass
class Context:
    """What all the formulas of a batch of runs share."""

    seed: int
    replicates: Indices
    first_run: int = 0  # the batch's place in the whole request
    numbered: bool = False  # whether the request has several runs, so that messages must say which
    clock: Clock = field(default_factory=Clock)
    # A value serves again in the same month of later years, unless working it out moved `passing_reads`,
    # or a rule has since moved `revision`.
    # It serves in every month if it moved `monthly_reads` no more, until the next revision forgets it.
    passing_reads: int = 0
    monthly_reads: int = 0
    revision: int = 0
    forget_on_revision: set[Callable[[], None]] = field(default_factory=set)
    parameter_rows: dict[str, int] = field(default_factory=dict)
    parameter_values: Callable[[], Array] = lambda: np.zeros((1, 0))
    zones_of: dict[str, dict[str, int]] = field(default_factory=dict)
    zone_sizes: dict[str, float] = field(default_factory=dict)
    # Numbers [run, zone, class] and the amount per fish, by population and step, for each table that is read.
    history: dict[str, dict[tuple[str, int], tuple[Array, Array]]] = field(default_factory=dict)
    # Replaced when the run goes back in time, as the same step may then have another past.
    course: object = field(default_factory=object)

    @property
    def runs(self) -> int:
        return len(self.replicates)

    def go_back(self, step: int, history: dict[str, dict[tuple[str, int], tuple[Array, Array]]]) -> None:
        self.clock.go_to(step)
        self.history, self.course = history, object()
        self.revise()

    def revise(self) -> None:
        """Some value has been changed, and with it whatever reads it."""
        self.revision += 1
        for forget in self.forget_on_revision:  # they stay, as a rehearsal may bring back what was forgotten
            forget()

    def expect(self, source: str) -> None:
        """Start keeping the past results that this formula reads."""
        if "past" in source:
            for table, _ in parse(source).literals("past"):
                self.history.setdefault(str(table), {})

    def failure(self, place: Place, message: str, wrong: Any = None) -> SimulationError:
        """`wrong` is a mask with a run axis first, if only some runs are at fault."""
        run = ""
        if self.numbered and wrong is not None and len(wrong) == self.runs:
            run = f" of run {self.first_run + 1 + int(np.argwhere(wrong)[0][0])}"
        return SimulationError(Problem(paths.join(*place), f"In {self.clock}{run}: {message}"))


def lifted(array: Array, axes: int) -> Array:
    """[run, ...] with axes of length 1 put after the run axis, up to `axes` in all."""
    return array.reshape(array.shape[:1] + (1,) * (axes - array.ndim) + array.shape[1:])


def located(names: Any, positions: Mapping[str, Any], what: str) -> Any:
    """What each of an array of names maps to."""
    names = np.asarray(values.text(names))
    try:
        return np.array([positions[name] for name in names.ravel().tolist()]).reshape(names.shape)
    except KeyError as error:
        name = error.args[0]
        raise FormulaError(f"There is no {what} '{name}' here.{did_you_mean(name, positions)}") from None


def gather(array: Array, axes: int, *indices: Any) -> Array:
    """array[run, *indices], where the indices are values of a formula that has `axes` axes."""
    return array[(lifted(np.arange(len(array)), axes), *indices)]  # type: ignore[arg-type]


@dataclass(slots=True)
class Scope:
    """The names of one kind of formula.

    `constants` are values as formulas see them. `traits` give [run, ...] arrays that can change during
    the run. `functions` take the number of axes and the `Call` before their own arguments.
    """

    context: Context
    constants: Mapping[str, Any] = field(default_factory=dict)
    traits: Mapping[str, Callable[[], Array]] = field(default_factory=dict)
    functions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)

    def given(self, **constants: Any) -> "Scope":
        return Scope(self.context, {**self.constants, **constants}, self.traits, self.functions)

    def reading(self, **traits: Callable[[], Array]) -> "Scope":
        return Scope(self.context, self.constants, {**self.traits, **traits}, self.functions)

    def inputs(self, names: frozenset[str], step_marks: Sequence[float] | None = None) -> list[Any]:
        """What must stay the same for formulas that use these names to give the same value."""
        clock = self.context.clock
        found: list[Any] = [trait() for name, trait in self.traits.items() if name in names]
        if "parameter" in names:
            found.append(self.context.parameter_values())
        if _CHANGING.isdisjoint(names):
            return found
        found += [getattr(clock, name) for name in ("month", "days_in_month") if name in names]
        if not names.isdisjoint(("year", "calendar_year")):
            found.append(clock.year)
        if "step" in names:
            found.append(
                clock.step
                if step_marks is None
                else bisect_left(step_marks, clock.step) + bisect_right(step_marks, clock.step)
            )
        if "past" in names or not RANDOM.isdisjoint(names):
            found += [clock.step, self.context.course]
        self.context.passing_reads += not _PASSING.isdisjoint(names)
        self.context.monthly_reads += 1
        return found

    def evaluation(
        self, place: Place, shape: tuple[int, ...], variables: dict[str, Any] | None = None
    ) -> Evaluation:
        return Evaluation(partial(self._lookup, place, len(shape) + 1), shape, variables)

    def value(
        self,
        source: str | Formula,
        place: Place,
        shape: tuple[int, ...],
        variables: dict[str, Any] | None = None,
        mask: Any = True,
    ) -> Array:
        """The formula's result, which broadcasts against [run, *shape]. It may still hold NaN."""
        try:
            formula = parse(source) if isinstance(source, str) else source
            result: Array = self.evaluation(place, shape, variables).value_of(formula, mask)
        except FormulaError as error:
            raise self.context.failure(place, str(error)) from None
        return result

    def checked(self, result: Array, place: Place, minimum: float | None = None) -> Array:
        if result.size and not np.isfinite(result).all():
            found = "NaN (not a number)" if np.isnan(result).any() else "an infinite value"
            causes = "Look for a division by zero, a missing length or age, or a branch without 'return'."
            raise self.context.failure(place, f"the formula gave {found}. {causes}", ~np.isfinite(result))
        if result.size and minimum is not None and result.min() < minimum:
            message = f"the formula gave {result.min():g}, and this cannot be below {minimum:g}."
            raise self.context.failure(place, message, result < minimum)
        return result

    def _lookup(self, place: Place, axes: int, name: str) -> Any:
        if name in self.constants:
            return self.constants[name]
        if name in self.traits:
            return lifted(self.traits[name](), axes)
        if name in _CLOCK:
            return np.float64(getattr(self.context.clock, name))
        if name in RANDOM:
            return partial(self._draw, name, place, axes)
        own: dict[str, Callable[..., Any]] = {
            "parameter": self._parameter,
            "past": self._past,
            "cells_in": self._cells_in,
        }
        return partial(own.get(name) or self.functions[name], axes)

    def _parameter(self, axes: int, call: Call, name: str) -> Array:
        return lifted(self.context.parameter_values()[:, self.context.parameter_rows[name]], axes)

    def _cells_in(self, axes: int, call: Call, zone: Any) -> Array:
        sizes: Array = located(zone, self.context.zone_sizes, "zone")
        return sizes

    def _past(self, axes: int, call: Call, table: str, step: Any, population: Any, *part: Any) -> Array:
        steps = np.unique(values.number(step))
        if len(steps) > 1 or not isinstance(population, str):
            raise FormulaError("past() takes one step and one population, the same for every class and run.")
        kept = self.context.history[table].get((population, steps[0]))
        if kept is None:
            located(population, dict.fromkeys(self.context.zones_of, 0), "simulated population")
            raise FormulaError(f"There is no '{table}' for step {steps[0]:g} yet; steps count from 0.")
        result = kept[0] * kept[1][:, None]
        if not part:
            return lifted(result.reshape(len(result), -1).sum(axis=1), axes)
        classes = values.positions(part[0], result.shape[2], call.mask, "population")
        if len(part) == 1:
            return gather(np.cumsum(result, axis=1)[:, -1], axes, classes)
        return gather(result, axes, located(part[1], self.context.zones_of[population], "zone"), classes)

    def _draw(self, law: str, place: Place, axes: int, call: Call, *arguments: Any) -> Array:
        context = self.context
        source = randomness.uniform if law == "uniform" else randomness.normal
        draw = lifted(source(context.seed, context.replicates, *place, *call.site, context.clock.step), axes)
        first, second = values.number(arguments[0]), values.number(arguments[-1])
        if law == "lognormal":
            return np.asarray(np.exp(first * draw - first**2 / 2))
        return np.asarray(first + draw * (second - first if law == "uniform" else second))
