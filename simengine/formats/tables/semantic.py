"""ISIS-Fish's semantic matrices: sizes, then each axis's labels, then `index;index;value` lines."""

import math
import re
from itertools import product

from simengine.errors import InputError, Problem
from simengine.formats.tables.labels import MONTHS
from simengine.formats.tables.numbers import Exact
from simengine.formats.tables.sheet import (
    MAX_CELLS,
    MAX_PADDED_CELLS,
    Axis,
    Row,
    SemanticMatrix,
    Sheet,
    check_line_count,
    quoted,
    too_many_cells,
    too_much_padding,
    trimmed,
)

_SIZES = re.compile(r'\s*"?\[ *(\d{1,9}(?: *, *\d{1,9}){0,9}) *\]"?[;,\t ]*\n', re.ASCII)
_ZERO = Exact("0")


def is_semantic(text: str) -> bool:
    return bool(_SIZES.match(text))


def read_semantic(text: str, decimal: str | None = None) -> Sheet:
    """Two axes give a labelled grid; any other number gives a column for each axis, then `value`."""
    check_line_count(text)
    if sum(map(text.count, ";\t,\n")) > MAX_PADDED_CELLS:  # entries may repeat, so the sizes are no bound
        raise too_much_padding()
    lines = [(number, line.strip(' \t;"')) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line]
    sizes = [int(size) for size in re.findall(r"\d+", lines[0][1])]
    if math.prod(sizes) * (1 if len(sizes) == 2 else len(sizes) + 1) > MAX_CELLS:
        raise too_many_cells()
    if len(lines) <= len(sizes):
        raise InputError(Problem(f"line {lines[-1][0]}", "The matrix ends before each axis has its labels."))
    axes = [_axis(*line, size) for line, size in zip(lines[1:], sizes, strict=False)]
    entries = [
        trimmed(number, [cell.strip(' "') for cell in _entry_cells(line)])
        for number, line in lines[len(sizes) + 1 :]
    ]
    indices = [_index(row, sizes) for row in entries]
    numbers = Sheet([], decimal=decimal, point_is_decimal=True).numbers(
        [(row, len(sizes)) for row in entries]
    )
    values: dict[tuple[int, ...], str] = {}
    for row, index, number in zip(entries, indices, numbers, strict=True):
        if values.setdefault(index, Exact(repr(number))) != repr(number):
            raise InputError(Problem(f"line {row.line}", "This entry was given above, with another value."))
    first, last = lines[1][0], lines[len(sizes)][0]
    matrix = SemanticMatrix(axes, dict(zip(indices, numbers, strict=True)))
    if len(sizes) == 2:
        (_, name, down), (_, _, across) = axes
        body = [
            Row(first, [label, *(values.get((i, j), _ZERO) for j in range(len(across)))])
            for i, label in enumerate(down)
        ]
        return Sheet([Row(last, [name, *across]), *body], semantic=matrix)
    body = [
        Row(
            first,
            [*(axis.labels[i] for axis, i in zip(axes, index, strict=True)), values.get(index, _ZERO)],
        )
        for index in product(*map(range, sizes))
    ]
    return Sheet([Row(first, [*(axis.kind for axis in axes), "value"]), *body], semantic=matrix)


def _entry_cells(line: str) -> list[str]:
    """Commas separate only where nothing else does, as beside semicolons they are decimal marks."""
    return re.split("[;\t]" if re.search("[;\t]", line) else ",", line)


def _axis(number: int, line: str, size: int) -> Axis:
    kind, _, listed = line.partition(":")
    kind = kind.rpartition(".")[2].strip()
    labels = [label.strip() for label in listed.rstrip(",").split(",")]
    if len(labels) != size or not all(labels):
        message = f"This axis should list {size} labels, as in 'Zone:north,south', but has {len(labels)}."
        raise InputError(Problem(f"line {number}", message))
    if kind.casefold() == "month":  # ISIS-Fish counts them from 0
        names = {str(index): name for index, name in enumerate(MONTHS)}
        labels = [names.get(label, label) for label in labels]
    return Axis(number, kind, labels)


def _index(row: Row, sizes: list[int]) -> tuple[int, ...]:
    if len(row.cells) != len(sizes) + 1:
        message = f"An entry has {len(sizes)} indices and a value, with ';' between them."
        raise InputError(Problem(f"line {row.line}", message))
    for column, (cell, size) in enumerate(zip(row.cells, sizes, strict=False)):
        if not re.fullmatch("[0-9]{1,9}", cell) or int(cell) >= size:
            message = f"{quoted(cell)} is not an index from 0 to {size - 1}."
            raise InputError(Problem(row.place(column), message))
    return tuple(map(int, row.cells[:-1]))
