"""The runs that an experiment asks for, and what they give. Both travel between workers as bytes."""

import io
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from simengine.errors import InputError
from simengine.request import Array, Indices, Mask

_STORED = np.dtype("<f8")


@dataclass(frozen=True, eq=False)
class Members:
    """A row for each run: its scenario's position, its replicate number, then the study's coordinates."""

    rows: Array

    @classmethod
    def of(cls, points: ArrayLike, case: ArrayLike = 0, replicate: ArrayLike = 0) -> Self:
        points = np.asarray(points, dtype=float)
        rows = np.empty((len(points), 2 + points.shape[1]))
        rows[:, 0], rows[:, 1], rows[:, 2:] = case, replicate, points
        return cls(rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice | Indices) -> "Members":
        return Members(self.rows[part])

    @property
    def case(self) -> Indices:
        return self.rows[:, 0].astype(np.int64)

    @property
    def replicate(self) -> Indices:
        return self.rows[:, 1].astype(np.int64)

    @property
    def points(self) -> Array:
        return self.rows[:, 2:]

    def to_bytes(self) -> bytes:
        """Rows of equal length and nothing else, so that a chunk can be read without the rest."""
        return self.rows.astype(_STORED).tobytes()

    @classmethod
    def from_bytes(cls, content: bytes, count: int) -> Self:
        return cls(np.frombuffer(content, _STORED).reshape(count, -1))


class Column(NamedTuple):
    """One number of an output: `at` has its (dimension, label) pairs."""

    output: str
    at: tuple[tuple[str, str | int | float], ...] = ()

    def __str__(self) -> str:
        labels = ", ".join(_spoken(name, str(label)) for name, label in self.at)
        return f"{self.output} ({labels})" if labels else self.output


def _spoken(dimension: str, label: str) -> str:
    """A name speaks for itself; a number needs its dimension."""
    return label if label[:1].isalpha() else f"{dimension} {label}"


@dataclass(frozen=True, eq=False)
class Answers:
    """`values` is [member, column], NaN where unknown. `failures` says why a member, by position, failed."""

    columns: Sequence[Column]
    values: Array
    failures: dict[int, str] = field(default_factory=dict)
    bytes_per_run: int = 0  # of the result that the values were drawn from

    def __len__(self) -> int:
        return len(self.values)

    @property
    def succeeded(self) -> Mask:
        return ~np.isin(np.arange(len(self)), list(self.failures))

    def require_some(self) -> None:
        if not self.succeeded.any():
            raise InputError(f"Every run failed. The first said: {self.failures[0]}")

    def to_bytes(self) -> bytes:
        about = json.dumps([self.columns, list(self.failures.items()), self.bytes_per_run])
        file = io.BytesIO()
        np.savez(file, values=self.values, about=np.frombuffer(about.encode(), np.uint8))
        return file.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(io.BytesIO(content)) as stored:
            columns, failures, size = json.loads(stored["about"].tobytes())
            columns = [Column(output, tuple(map(tuple, at))) for output, at in columns]
            return cls(columns, stored["values"], dict(failures), size)


def merged(parts: Sequence[Answers]) -> Answers:
    """Consecutive chunks as one. Scenarios may differ in their columns, and a failed run has none."""
    columns = list(dict.fromkeys(column for part in parts for column in part.columns))
    position = {column: index for index, column in enumerate(columns)}
    values = np.full((sum(map(len, parts)), len(columns)), np.nan)
    failures: dict[int, str] = {}
    start = 0
    for part in parts:
        values[start : start + len(part), [position[column] for column in part.columns]] = part.values
        failures |= {start + member: reason for member, reason in part.failures.items()}
        start += len(part)
    return Answers(columns, values, failures, max(part.bytes_per_run for part in parts))


# Runs one round of members, wherever and in whatever chunks it likes.
Evaluate = Callable[[Members], Answers]
