"""Every parameter of a compiled fishery, by path."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from simengine import paths
from simengine.errors import PROBLEMS_SHOWN, InputError, Problem, SimulationError, did_you_mean
from simengine.mixed.runtime.blocks import Block, When
from simengine.mixed.runtime.rows import Row, Rows
from simengine.mixed.runtime.scope import Scope
from simengine.mixed.spec.references import Place
from simengine.request import Array
from simengine.schema import ForcingRow, Hints, Spec, hints


class Target(NamedTuple):
    """One row of a block, and one class of it or, for a `column` of None, all."""

    block: Block
    row: int
    column: int | None = None


def folded(name: str) -> str:
    """Names match whatever their letter case and Unicode form, if none matches exactly."""
    return unicodedata.normalize("NFC", name).strip().casefold()


class Parameters:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self._blocks: list[Block] = []
        self._aliases: list[tuple[Place, Block]] = []
        self._indexes: dict[str | None, dict[Place, list[tuple[Block, int]]]] = {}
        self._resolved: dict[str, list[Target]] = {}

    def block(
        self,
        rows: Sequence[Row],
        hint: Hints,
        scope: Scope | None = None,
        shape: tuple[int, ...] = (),
        by_row: Mapping[str, Callable[[], Array]] | None = None,
    ) -> Block:
        block = Block(rows, hint, scope or self.scope, shape, by_row)
        self._blocks.append(block)
        return block

    def field(
        self, spec: type[Spec], name: str, owners: Sequence[tuple[Place, Any]], **options: Any
    ) -> Block:
        """The block of one field, with a row for each of the `owners` and their places."""
        given = [getattr(owner, name) for _, owner in owners]
        rows = Rows(given, lambda index: Row((*owners[index][0], name), given[index]))
        return self.block(rows, hints(spec, name), **options)

    def alias(self, place: Place, block: Block) -> None:
        """Make `place` set a block of one row, as well as what it already sets."""
        self._aliases.append((place, block))

    def release(self) -> None:
        """Free the blocks, which cannot be used afterwards. They refer to each other, so it would otherwise
        fall to the garbage collector, which takes three times as long."""
        for each in (*self._blocks, self):
            vars(each).clear()

    def _index(self, collection: str | None) -> dict[Place, list[tuple[Block, int]]]:
        """The rows at each place, in one collection or in all."""
        if collection not in self._indexes:
            targets = self._indexes[collection] = {}
            for block in self._blocks:
                if block.rows and collection in (None, block.rows[0].place[0]):
                    for position, row in enumerate(block.rows):
                        targets.setdefault(row.place, []).append((block, position))
            for place, block in self._aliases:
                if collection in (None, place[0]):
                    targets.setdefault(place, []).append((block, 0))
        return self._indexes[collection]

    @property
    def _targets(self) -> dict[Place, list[tuple[Block, int]]]:
        return self._index(None)

    @cached_property
    def _by_folded(self) -> dict[Place, list[Place]]:
        places = defaultdict(list)
        for place in self._targets:
            places[tuple(map(folded, place))].append(place)
        return places

    def _at_exactly(self, segments: Place) -> list[tuple[Block, int]] | None:
        return self._index(segments[0]).get(segments) if segments else None

    def _at_like(self, segments: Place) -> list[tuple[Block, int]] | None:
        like = self._by_folded.get(tuple(map(folded, segments)), [])
        return self._targets[like[0]] if len(like) == 1 else None

    def resolve(self, path: str) -> list[Target]:
        if path not in self._resolved:
            self._resolved[path] = self._resolve(path)
        return self._resolved[path]

    def _resolve(self, path: str) -> list[Target]:
        segments = tuple(paths.split(path))
        for find in (self._at_exactly, self._at_like):
            if found := find(segments):
                return [Target(block, row) for block, row in found]
            if (found := find(segments[:-1])) and (block := found[0][0]).shape:
                last = segments[-1].strip()
                if not (last.isdecimal() and len(last) < 9 and int(last) < block.columns):
                    message = f"There is no class '{last}': classes run from 0 to {block.columns - 1}."
                    raise InputError(Problem(path, message))
                return [Target(block, row, int(last)) for block, row in found]
        raise InputError(Problem(path, self._why_unknown(segments)))

    def matching(self, pattern: str) -> list[tuple[Place, list[Target]]]:
        """Each place that a path reaches, with its targets. A segment `*` stands for any."""
        segments = paths.split(pattern)
        if "*" not in segments:
            return [(self.places(pattern)[0][0], self.resolve(pattern))]
        found = []
        for place in self._targets:
            fits = all(wanted in ("*", own) for wanted, own in zip(segments, place, strict=False))
            if fits and len(segments) - len(place) in (0, 1):
                rest = [segment for segment in segments[len(place) :] if segment != "*"]
                found.append((place, self.resolve(paths.join(*place, *rest))))
        if not found:
            raise InputError(Problem(pattern, "No parameter matches this path."))
        return found

    def _why_unknown(self, segments: Place) -> str:
        places = list(self._targets)
        for depth, segment in enumerate(segments):
            choices = dict.fromkeys(place[depth] for place in places if len(place) > depth)
            places = [
                place for place in places if len(place) > depth and folded(place[depth]) == folded(segment)
            ]
            if not places:
                hint = did_you_mean(segment, choices)
                if not hint and 0 < len(choices) <= 20:
                    hint = f" There are: {', '.join(choices)}."
                return (
                    f"Unknown path: there is no '{segment}' in {paths.join(*segments[:depth]) or '/'}.{hint}"
                )
        example = paths.join(*places[0])
        return f"Unknown path: it does not name one parameter, as {example} does."

    def fix(self, path: str, values: Array) -> None:
        for target in self._settable(path, float(values.min()), float(values.max())):
            target.block.fix(target.row, target.column, values)

    def scale(self, path: str, multipliers: Array) -> None:
        """Multiply a parameter in every month. Call it once the status quo is forced."""
        for block, row, column in self.resolve(path):
            entries = block.entries(row, column)
            forced = [each[at] for each in block.status_quo.values() for at in entries if at in each]
            if (products := np.outer(forced, multipliers)).size:
                self._settable(path, float(products.min()), float(products.max()))
            block.scale(row, column, multipliers)

    def force(self, rows: Sequence[ForcingRow], status_quo: bool = False) -> None:
        """A row that names a year or a month wins over one that does not; among equals, the later.

        The rows of the `status_quo` give way to everything else that is set.
        """
        values: dict[str, dict[When, float]] = defaultdict(dict)
        plain = list(map(attrgetter("path", "year", "month", "value"), rows))
        for path, year, month, value in plain:
            values[path][year, month] = value
        entries, problems = {}, list[Problem]()
        for path, given in values.items():
            try:
                targets = self._settable(path, min(given.values()), max(given.values()))
            except InputError as error:
                problems += error.problems
                if len(problems) == PROBLEMS_SHOWN:
                    break
            else:
                entries[path] = [
                    (block.status_quo if status_quo else block.forced, entry)
                    for block, index, column in targets
                    for entry in block.entries(index, column)
                ]
        if problems:
            raise InputError(problems)
        # In the rows' order, as two paths may overlap.
        for path, year, month, value in plain:
            for forced, entry in entries[path]:
                forced[year, month][entry] = value

    def _settable(self, path: str, lowest: float, highest: float) -> list[Target]:
        targets = self.resolve(path)
        if message := out_of_range(targets[0].block.hints, lowest, highest):
            raise InputError(Problem(path, message))
        return targets

    def entries(self, path: str) -> set[tuple[Block, int]]:
        """The single numbers that a path sets, to tell whether two paths overlap."""
        return {(block, at) for block, row, column in self.resolve(path) for at in block.entries(row, column)}

    @property
    def blocks(self) -> Sequence[Block]:
        return self._blocks

    def blocks_of(self, field: str) -> list[Block]:
        """The blocks that hold this field of some entities."""
        return [block for block in self._blocks if block.rows and field_of(block.rows[0].place) == field]

    def places(self, path: str) -> list[tuple[Place, Target]]:
        """Where in the document each of a path's targets stands."""
        return [(target.block.rows[target.row].place, target) for target in self.resolve(path)]

    def listed(self) -> list[paths.Parameter]:
        """Each parameter with its first month's value. Classes are listed where they are likely to differ."""
        found = []
        for place, targets in self._targets.items():
            block, row = targets[0]
            values = _first_value(
                [each for each in targets if each[0].rows[each[1]].given is not None] or targets
            )
            forced = any(
                not each.status_quo_entries.isdisjoint(each.entries(at, None)) for each, at in targets
            )
            whole = paths.Parameter(
                paths.join(*place), _plain(values), block.hints.minimum, block.hints.maximum, forced
            )
            found.append(whole)
            if block.shape and (place[0] == "populations" or isinstance(block.rows[row].given, list)):
                for column in range(block.columns):
                    found.append(
                        replace(whole, path=f"{whole.path}/{column}", value=_plain(values[:, column]))
                    )
        return found


def field_of(place: Place) -> str:
    """The field of an entity, or of one of its seasons or practices, that a place lies in."""
    within = place[4:] if place[2:3] in (("seasons",), ("practices",)) else place[2:]
    return within[0] if within else ""


def out_of_range(hint: Hints, lowest: float, highest: float) -> str:
    if not (-np.inf < lowest <= highest < np.inf):
        return "The value is not a finite number."
    if hint.minimum is not None and lowest < hint.minimum:
        return f"{lowest:g} is too low: the least is {hint.minimum:g}."
    if hint.maximum is not None and highest > hint.maximum:
        return f"{highest:g} is too high: the most is {hint.maximum:g}."
    return ""


def _first_value(targets: list[tuple[Block, int]]) -> Array:
    """[any, class]: what these rows hold; NaN for a formula that needs a run to be under way."""
    try:
        return np.concatenate([block.value()[0, row].reshape(-1, block.columns) for block, row in targets])
    except SimulationError:
        return np.full((1, targets[0][0].columns), np.nan)


def _plain(values: Array) -> float | None:
    first = float(values.flat[0])
    return first if (values == first).all() else None
