"""ISIS-Fish's stored matrices, fitted to the entities that their axes stand for today."""

import json
import math
import re
from dataclasses import dataclass

import numpy as np

from simengine.formats.isisfish.database import Row
from simengine.formats.isisfish.region import Place, Region
from simengine.request import Array

_BETWEEN_AXES = re.compile(r"(?<=[)\[])\], ?\[")
_BETWEEN_LABELS = re.compile(r"(?<=\)), ?(?=null\(|\w++(?:\.\w++)++\()")
_ENTITY = re.compile(r"([\w.]++#[^:()]*+)(?::(.*))?", re.DOTALL)
_WRAPPER = re.compile(r"(?:null|\w++(?:\.\w++)++)\((.*)\)", re.DOTALL)
# A stored number takes about this many characters of the document.
_NUMBER_SIZE = 5


@dataclass(frozen=True)
class Label:
    id: str = ""
    name: str = ""


@dataclass(frozen=True)
class Axis:
    """`what` names the entities in notes, in the plural."""

    what: str
    labels: list[Label]


@dataclass(frozen=True)
class Matrix:
    values: Array
    labels: list[list[Label]]


def numbers_in(written: str) -> Array:
    """Nested lists of numbers, as Java prints them. Raises ValueError for anything else."""
    try:
        if not re.fullmatch(r"\[(?:[\[\]\s,0-9.eE+-]++|NaN|Infinity)*+", written.strip()):
            raise ValueError
        return np.array(json.loads(written, parse_int=float), dtype=np.float64)
    except (ValueError, RecursionError):
        raise ValueError("This is not a table of numbers with rows of equal length.") from None


def stored(row: Row, column: str) -> Matrix | None:
    written, semantics = row.text(f"{column}_DATA"), row.text(f"{column}_SEMANTICS")
    if not written.strip():
        return None
    try:
        values = numbers_in(written)
    except ValueError as error:
        raise row.refusal(f"{column}_DATA", str(error)) from None
    if not values.size:
        return None
    axes = [_BETWEEN_LABELS.split(axis) for axis in _BETWEEN_AXES.split(semantics.strip()[2:-2])]
    if [len(axis) for axis in axes] != list(values.shape):
        return Matrix(values, [[Label()] * size for size in values.shape])
    return Matrix(values, [[_label(each) for each in axis] for axis in axes])


def _label(written: str) -> Label:
    # Copying a region wraps each label once more, as in String(TopiaEntity(id:name)).
    for _ in range(4):
        if not (wrapped := _WRAPPER.fullmatch(written)):
            break
        written = wrapped[1]
    if entity := _ENTITY.fullmatch(written):
        return Label(entity[1], entity[2] or "")
    return Label(written.removeprefix("Month:"), written)


def fitted(region: Region, place: Place, matrix: Matrix | None, *axes: Axis) -> Array | None:
    """The values along `axes`, with 0 for entities that the matrix lacks."""
    if matrix is None:
        return None
    if matrix.values.ndim != len(axes):
        region.note(
            place, f"The stored table has {matrix.values.ndim} axes, not {len(axes)}, and is left out."
        )
        return None
    region.grow(place, _NUMBER_SIZE * math.prod(max(len(axis.labels), 1) for axis in axes))
    positions = []
    for labels, axis in zip(matrix.labels, axes, strict=True):
        found, how = _matched(labels, axis)
        positions.append(np.array(found, dtype=np.int64))
        if how:
            region.note(place, how)
    # Position -1 picks the padding.
    return finite(region, place, np.pad(matrix.values, (0, 1))[np.ix_(*positions)])


def finite(region: Region, place: Place, values: Array) -> Array:
    if np.isfinite(values).all():
        return values
    region.note(place, "Values that are not finite numbers became 0.")
    return np.where(np.isfinite(values), values, 0.0)


def not_negative(region: Region, place: Place, values: Array) -> Array:
    if (values < 0).any():
        region.note(place, "Negative values are not allowed here, and became 0.")
    return np.maximum(values, 0.0)


def _matched(labels: list[Label], axis: Axis) -> tuple[list[int], str]:
    """For each entity its position in the matrix, or -1; and a note, unless the ids simply agree."""
    ids = {label.id: position for position, label in enumerate(labels) if label.id}
    names = {label.name.casefold(): position for position, label in enumerate(labels) if label.name}
    by_id = [ids.get(label.id, -1) for label in axis.labels]
    by_name = [names.get(label.name.casefold(), -1) for label in axis.labels]
    if -1 not in by_id:
        found, how = by_id, ""
    elif -1 not in by_name and len(set(by_name)) == len(by_name):
        found, how = by_name, "name"
    elif any(stored_at not in (-1, position) for position, stored_at in enumerate(by_id)):
        # Position would give some entities the values that are labelled as another's.
        found, how = by_id, "id"
    else:
        found = [position if position < len(labels) else -1 for position in range(len(axis.labels))]
        how = "position" if any(label.id for label in labels) else ""
    notes = [f"The table's labels are stale, so its {axis.what} were matched by {how}."] if how else []
    if missing := found.count(-1):
        notes.append(f"The table lacks {missing} of the {axis.what}, which got 0.")
    if extra := len(labels) - len(found) + missing:
        notes.append(f"The table's surplus {axis.what} ({extra}) are left out.")
    return found, " ".join(notes)
